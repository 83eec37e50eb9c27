/* The least that runs main on a Cortex-M4F under QEMU, and hands its result to the emulator. */

#include <stdint.h>

extern uint32_t data_source[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
int main(void);

static _Noreturn void quit(int status) {
    const uint32_t application_exit = 0x20026, block[] = {application_exit, (uint32_t)status};
    register uint32_t exit_extended __asm__("r0") = 0x20;
    register const uint32_t *argument __asm__("r1") = block;
    for (;;) __asm__ volatile("bkpt 0xab" : : "r"(exit_extended), "r"(argument) : "memory");
}

_Noreturn void abort(void) { quit(255); }

_Noreturn void reset(void) {
    /* Give access to the floating-point unit. */
    *(volatile uint32_t *)0xe000ed88 |= 0xfu << 20;
    __asm__ volatile("dsb; isb");
    for (uint32_t *from = data_source, *to = data_start; to < data_end;) *to++ = *from++;
    for (uint32_t *to = bss_start; to < bss_end;) *to++ = 0;
    quit(main());
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, abort, abort}};
