//! All that is particular to the STM32F405: USART1 on PA9 and PA10 at 115200 8N1, and SysTick as the clock.

mod clocks;
#[cfg_attr(feature = "emulator", path = "file_flash.rs")]
mod flash;
mod watchdog;

use core::cell::{Cell, RefCell};

use cortex_m::interrupt::{Mutex, free};
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{NVIC, SCB, SYST};
use cortex_m_rt::{STACK_PAINT_VALUE, exception};
use greenhaul_core::protocol::message::ResetCause;
use greenhaul_core::protocol::{Closed, Port, frame};
use heapless::Deque;
use stm32f4::stm32f405::{self as pac, interrupt};

use clocks::CORE_HZ;

const BAUD: u32 = 115_200;
const TICKS_PER_MILLI: u32 = CORE_HZ / 1000;

/// Holds a whole line while the search is busy.
static RECEIVED: Mutex<RefCell<Deque<u8, { frame::LINE }>>> =
    Mutex::new(RefCell::new(Deque::new()));
static MILLIS: Mutex<Cell<u64>> = Mutex::new(Cell::new(0));

/// Whether it came about. It gives up after a while, as a crystal may be dead and an emulator may never set a bit.
fn comes_about(holds: impl Fn() -> bool) -> bool {
    (0..100_000).any(|_| holds())
}

pub struct Board {
    usart: pac::USART1,
    reset_cause: ResetCause,
    micros: u64,
}

impl Board {
    pub fn start() -> (Self, flash::Flash) {
        let (Some(chip), Some(mut core)) =
            (pac::Peripherals::take(), cortex_m::Peripherals::take())
        else {
            reset()
        };
        let reset_cause = watchdog::reset_cause(&chip.RCC);
        watchdog::start(&chip.IWDG);
        clocks::start(&chip.RCC, &chip.FLASH);

        chip.RCC.ahb1enr().modify(|_, w| w.gpioaen().set_bit());
        chip.RCC.apb2enr().modify(|_, w| w.usart1en().set_bit());
        cortex_m::asm::dsb();
        chip.GPIOA
            .afrh()
            .modify(|_, w| w.afrh9().af7().afrh10().af7());
        // With nothing plugged in, RX would float and read noise.
        chip.GPIOA.pupdr().modify(|_, w| w.pupdr10().pull_up());
        chip.GPIOA
            .moder()
            .modify(|_, w| w.moder9().alternate().moder10().alternate());
        let divisor = CORE_HZ / 2 / BAUD;
        chip.USART1.brr().write(|w| {
            w.div_mantissa()
                .set(divisor as u16 / 16)
                .div_fraction()
                .set(divisor as u8 % 16)
        });
        chip.USART1.cr1().write(|w| {
            w.ue()
                .set_bit()
                .rxneie()
                .set_bit()
                .te()
                .set_bit()
                .re()
                .set_bit()
        });
        // SAFETY: the handler shares state only through the mutexes above.
        unsafe { NVIC::unmask(pac::Interrupt::USART1) };

        core.SYST.set_clock_source(SystClkSource::Core);
        core.SYST.set_reload(TICKS_PER_MILLI - 1);
        core.SYST.clear_current();
        core.SYST.enable_interrupt();
        core.SYST.enable_counter();
        (
            Self {
                usart: chip.USART1,
                reset_cause,
                micros: 0,
            },
            flash::Flash::new(chip.FLASH),
        )
    }
}

impl Port for Board {
    fn receive(&mut self, wait: bool) -> Result<Option<u8>, Closed> {
        watchdog::feed();
        let byte = free(|lock| {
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
            comes_about(|| self.usart.sr().read().txe().bit_is_set());
            self.usart.dr().write(|w| w.dr().set(byte.into()));
        }
    }

    fn micros(&mut self) -> u64 {
        let (millis, ticks) = free(|lock| {
            (
                MILLIS.borrow(lock).get(),
                TICKS_PER_MILLI - 1 - SYST::get_current(),
            )
        });
        // The counter may have wrapped just before its interrupt is served.
        self.micros = self
            .micros
            .max(millis * 1000 + u64::from(ticks / (TICKS_PER_MILLI / 1000)));
        self.micros
    }

    fn reset_cause(&mut self) -> ResetCause {
        self.reset_cause
    }

    fn keep_alive(&mut self) {
        watchdog::feed();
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
    free(|lock| MILLIS.borrow(lock).update(|millis| millis + 1));
}

#[interrupt]
fn USART1() {
    // SAFETY: only this handler reads the receiver.
    let usart = unsafe { pac::USART1::steal() };
    // A byte or an overrun; reading the data clears either. The CRC catches a byte that finds no room.
    let status = usart.sr().read();
    if status.rxne().bit_is_set() || status.ore().bit_is_set() {
        let byte = usart.dr().read().dr().bits() as u8;
        free(|lock| RECEIVED.borrow(lock).borrow_mut().push_back(byte).ok());
    }
}

#[exception]
unsafe fn DefaultHandler(_: i16) {
    reset();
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
