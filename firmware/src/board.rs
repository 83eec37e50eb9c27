//! All that is particular to the STM32F405: 168 MHz from the internal oscillator, USART1 on
//! PA9 and PA10 at 115200 8N1, and SysTick as the clock. Addresses are from reference manual RM0090.

use core::cell::{Cell, RefCell};

use cortex_m::interrupt::{self, InterruptNumber, Mutex};
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{NVIC, SCB};
use cortex_m_rt::{STACK_PAINT_VALUE, exception};
use greenhaul_core::protocol::{Closed, Port, frame};
use heapless::Deque;

const CORE_HZ: u32 = 168_000_000;
const BAUD: u32 = 115_200;

#[derive(Clone, Copy)]
struct Register(usize);

const RCC_CR: Register = Register(0x4002_3800);
const RCC_PLLCFGR: Register = Register(0x4002_3804);
const RCC_CFGR: Register = Register(0x4002_3808);
const RCC_AHB1ENR: Register = Register(0x4002_3830);
const RCC_APB2ENR: Register = Register(0x4002_3844);
const FLASH_ACR: Register = Register(0x4002_3c00);
const GPIOA_MODER: Register = Register(0x4002_0000);
const GPIOA_AFRH: Register = Register(0x4002_0024);
const USART_SR: Register = Register(0x4001_1000);
const USART_DR: Register = Register(0x4001_1004);
const USART_BRR: Register = Register(0x4001_1008);
const USART_CR1: Register = Register(0x4001_100c);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: every `Register` is one of the peripheral addresses above.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as for `read`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }

    fn set(self, bits: u32) {
        self.write(self.read() | bits);
    }

    /// Gives up after a while, as an emulator may never set the bits.
    fn await_bits(self, bits: u32) {
        (0..100_000).any(|_| self.read() & bits == bits);
    }
}

#[derive(Clone, Copy)]
struct Usart1;

// SAFETY: 37 is USART1's position in the vector table.
unsafe impl InterruptNumber for Usart1 {
    fn number(self) -> u16 {
        37
    }
}

/// Holds a whole line while the search is busy.
static RECEIVED: Mutex<RefCell<Deque<u8, { frame::LINE }>>> =
    Mutex::new(RefCell::new(Deque::new()));
static MILLIS: Mutex<Cell<u64>> = Mutex::new(Cell::new(0));

pub struct Board(());

impl Board {
    pub fn start() -> Self {
        // 16 MHz / 8 × 168 / 2, with five flash wait states and the caches on; APB1 at a quarter and APB2 at half.
        RCC_PLLCFGR.write(1 << 29 | 7 << 24 | 168 << 6 | 8);
        RCC_CR.set(1 << 24);
        RCC_CR.await_bits(1 << 25);
        FLASH_ACR.write(0b111 << 8 | 5);
        RCC_CFGR.write(0b100 << 13 | 0b101 << 10 | 0b10);
        RCC_CFGR.await_bits(0b10 << 2);

        RCC_AHB1ENR.set(1);
        RCC_APB2ENR.set(1 << 4);
        cortex_m::asm::dsb();
        GPIOA_AFRH.set(7 << 8 | 7 << 4);
        GPIOA_MODER.set(0b10 << 20 | 0b10 << 18);
        USART_BRR.write(CORE_HZ / 2 / BAUD);
        // Enable it, its receive interrupt, its transmitter and its receiver.
        USART_CR1.write(1 << 13 | 1 << 5 | 1 << 3 | 1 << 2);
        // SAFETY: the handler shares state only through the mutexes above.
        unsafe { NVIC::unmask(Usart1) };

        if let Some(cortex_m::Peripherals { SYST: mut tick, .. }) = cortex_m::Peripherals::take() {
            tick.set_clock_source(SystClkSource::Core);
            tick.set_reload(CORE_HZ / 1000 - 1);
            tick.clear_current();
            tick.enable_interrupt();
            tick.enable_counter();
        }
        Self(())
    }
}

impl Port for Board {
    fn receive(&mut self, wait: bool) -> Result<Option<u8>, Closed> {
        let byte = interrupt::free(|lock| {
            let byte = RECEIVED.borrow(lock).borrow_mut().pop_front();
            // With interrupts masked, one that comes now still ends the sleep, and so is not missed.
            if byte.is_none() && wait {
                cortex_m::asm::wfi();
            }
            byte
        });
        #[cfg(feature = "drill")]
        drill(byte);
        Ok(byte)
    }

    fn send(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            USART_SR.await_bits(1 << 7);
            USART_DR.write(u32::from(byte));
        }
    }

    fn micros(&mut self) -> u64 {
        interrupt::free(|lock| MILLIS.borrow(lock).get()) * 1000
    }

    /// Start-up paints the stack, so the lowest word that has changed marks the peak.
    fn peak_stack(&mut self) -> Option<u32> {
        unsafe extern "C" {
            static _stack_end: u32;
            static _stack_start: u32;
        }
        let (bottom, top) = (
            (&raw const _stack_end).addr(),
            (&raw const _stack_start).addr(),
        );
        // SAFETY: the addresses lie in the stack region of `memory.x`.
        let touched = (bottom..top)
            .step_by(4)
            .find(|&word| unsafe { (word as *const u32).read_volatile() } != STACK_PAINT_VALUE);
        touched.map(|word| (top - word) as u32)
    }
}

pub fn reset() -> ! {
    SCB::sys_reset()
}

#[exception]
fn SysTick() {
    interrupt::free(|lock| MILLIS.borrow(lock).update(|millis| millis + 1));
}

#[exception]
unsafe fn DefaultHandler(number: i16) {
    if number != Usart1.number() as i16 {
        reset();
    }
    // A byte or an overrun; reading the data clears either. The CRC catches a byte that finds no room.
    if USART_SR.read() & (1 << 5 | 1 << 3) != 0 {
        let byte = USART_DR.read() as u8;
        interrupt::free(|lock| RECEIVED.borrow(lock).borrow_mut().push_back(byte).ok());
    }
}

// After a stack overflow there is no stack to run Rust on, so this asks for a reset by hand.
core::arch::global_asm!(
    ".section .HardFault.user, \"ax\"",
    ".global HardFault",
    ".thumb_func",
    "HardFault:",
    "ldr r0, =0xe000ed0c",
    "ldr r1, =0x05fa0004",
    "str r1, [r0]",
    "dsb",
    "b .",
    ".ltorg",
);

#[cfg(feature = "drill")]
fn drill(byte: Option<u8>) {
    fn dig(depth: u32) -> u32 {
        let ballast = core::hint::black_box([depth; 64]);
        if depth == u32::MAX {
            0
        } else {
            dig(depth + 1).wrapping_add(core::hint::black_box(&ballast)[1])
        }
    }
    assert!(byte != Some(1), "drill");
    if byte == Some(2) {
        core::hint::black_box(dig(0));
    }
}
