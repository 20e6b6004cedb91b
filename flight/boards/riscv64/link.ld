MEMORY {
    ram (rwx) : ORIGIN = 0x80000000, LENGTH = 8M
}
ENTRY(reset)
SECTIONS {
    /* The constants come last, since the C library does not align all of its code. */
    .text : { KEEP(*(.reset)) *(.text*) *(.rodata* .srodata*) } > ram
    .data : { *(.data* .sdata*) } > ram
    .stack (NOLOAD) : { *(.bss.stack) stack_top = .; } > ram
    .bss (NOLOAD) : ALIGN(8) {
        bss_start = .; *(.sbss* .bss* COMMON) . = ALIGN(8); bss_end = .;
    } > ram
}
