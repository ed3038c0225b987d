/* The smallest STM32F405 or STM32F407. build-image holds the firmware to a tighter budget. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 512K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}

ENTRY(onReset)

SECTIONS {
  .text : {
    LONG(stack_end)
    KEEP(*(.vectors))
    *(.text*)
    *(.rodata*)
    . = ALIGN(4);
    init_array_begin = .;
    KEEP(*(SORT(.init_array.*) .init_array))
    init_array_end = .;
  } > FLASH

  /DISCARD/ : { *(.ARM.exidx*) }

  /* First in RAM, so that an overflow is a fault and overwrites nothing. */
  .stack (NOLOAD) : {
    stack_begin = .;
    . += 19K;
    stack_end = .;
  } > RAM

  .data : ALIGN(8) {
    data_begin = .;
    *(.data*)
    . = ALIGN(4);
    data_end = .;
  } > RAM AT > FLASH
  data_in_flash = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(8) {
    bss_begin = .;
    *(.bss* COMMON)
    . = ALIGN(8);
    bss_end = .;
  } > RAM AT > RAM

  arena_begin = bss_end;
  arena_end = ORIGIN(RAM) + LENGTH(RAM);
}
