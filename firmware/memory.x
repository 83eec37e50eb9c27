/* The upper half of the chip's flash holds the truck's day, so the link fails past 512 KiB of flash or 128 KiB of RAM.
   The stack lies below the statics, so an overflow runs off the start of RAM and faults
   instead of overwriting them. */
MEMORY
{
  FLASH : ORIGIN = 0x08000000, LENGTH = 512K
  STACK : ORIGIN = 0x20000000, LENGTH = 28K
  RAM   : ORIGIN = 0x20000000 + 28K, LENGTH = 100K
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);
