/* The boot loader copies the whole image to RAM. */
ENTRY(start)
SECTIONS {
    . = 0x40000000;
    .text : { KEEP(*(.text.start)) *(.text* .rodata*) }
    .data ALIGN(8192) : { *(.data*) }
    .stack (NOLOAD) : { KEEP(*(.bss.stack)) stack_top = .; }
    .bss (NOLOAD) : ALIGN(8) { bss_start = .; *(.bss* COMMON) bss_end = .; }
    /DISCARD/ : { *(.eh_frame*) }
}
