/* The budget, not the chip's whole flash: the link fails past 256 KiB of flash or 128 KiB of RAM.
   The stack lies below the statics, so an overflow runs off the start of RAM and faults
   instead of overwriting them. */
MEMORY
{
  FLASH : ORIGIN = 0x08000000, LENGTH = 256K
  STACK : ORIGIN = 0x20000000, LENGTH = 23K
  RAM   : ORIGIN = 0x20000000 + 23K, LENGTH = 105K
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);
