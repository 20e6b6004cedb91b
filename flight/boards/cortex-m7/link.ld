MEMORY {
    flash (rx) : ORIGIN = 0x00000000, LENGTH = 4M
    ram (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}
ENTRY(reset)
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text* .rodata*) . = ALIGN(8); } > flash
    .ARM.exidx : { *(.ARM.exidx*) . = ALIGN(8); } > flash
    /* The stack comes first, so that an overflow faults and corrupts nothing. */
    .stack (NOLOAD) : { *(.bss.stack) } > ram
    .data : ALIGN(8) { data_start = .; *(.data*) . = ALIGN(8); data_end = .; } > ram AT > flash
    .bss (NOLOAD) : { bss_start = .; *(.bss* COMMON) . = ALIGN(8); bss_end = .; } > ram
    data_image = LOADADDR(.data);
}
