//! Ways to reach a device: a serial port, TCP, or the same handler on a thread of this process.

use std::io::{self, Read, Write};
use std::mem::MaybeUninit;
use std::net::{TcpStream, ToSocketAddrs};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::time::{Duration, Instant};

use greenhaul_core::protocol::{self, Closed, Port, STORAGE_WORDS};

use super::flash::FileFlash;
use crate::error::{Error, Result, refuse};

/// The longest that one read blocks.
const POLL: Duration = Duration::from_millis(20);
const CONNECT: Duration = Duration::from_secs(3);

pub(super) trait Link: Read + Write {}

impl<T: Read + Write> Link for T {}

pub(super) fn open(port: &str, baud: u32, flash: Option<&Path>) -> Result<Box<dyn Link>> {
    let failed = |error: &dyn std::fmt::Display| {
        Error::environment(format!("cannot open port {port}: {error}"))
    };
    if port == "local" {
        return Ok(Box::new(
            Local::start(FileFlash::open(flash)?).map_err(|error| failed(&error))?,
        ));
    } else if flash.is_some() {
        refuse!("--flash is for --port local; a device has its own");
    }
    let Some(address) = port.strip_prefix("tcp:") else {
        let serial = serialport::new(port, baud).open();
        return Ok(Box::new(Serial(serial.map_err(|error| failed(&error))?)));
    };
    if address
        .rsplit_once(':')
        .is_none_or(|(_, number)| number.parse::<u16>().is_err())
    {
        refuse!("--port {port} has no port number; write tcp:HOST:PORT");
    }
    connect(address)
        .map(|stream| Box::new(stream) as Box<dyn Link>)
        .map_err(|error| failed(&error))
}

/// A serial port has one timeout for both ways, and a line takes longer to write than a read may block.
struct Serial(Box<dyn serialport::SerialPort>);

impl Read for Serial {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.set_timeout(POLL)?;
        self.0.read(buffer)
    }
}

impl Write for Serial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let on_the_wire = Duration::from_secs(10) * bytes.len() as u32
            / self.0.baud_rate().unwrap_or(9600).max(1);
        self.0.set_timeout(CONNECT + on_the_wire)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Keeps trying for a moment, as an emulator may still be starting.
fn connect(address: &str) -> io::Result<TcpStream> {
    let (addresses, began): (Vec<_>, _) = (address.to_socket_addrs()?.collect(), Instant::now());
    let mut outcome = Err(io::ErrorKind::AddrNotAvailable.into());
    for address in addresses.iter().cycle() {
        outcome = TcpStream::connect_timeout(address, CONNECT);
        if outcome.is_ok() || began.elapsed() > CONNECT {
            break;
        }
        std::thread::sleep(5 * POLL);
    }
    let stream = outcome?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(POLL))?;
    stream.set_write_timeout(Some(CONNECT))?;
    Ok(stream)
}

/// One end of a wire between two threads.
struct Local {
    outgoing: Sender<u8>,
    incoming: Receiver<u8>,
    began: Instant,
}

impl Local {
    /// The device's thread ends when this end is dropped.
    fn start(flash: FileFlash) -> io::Result<Self> {
        let ((to_device, from_host), (to_host, from_device), began) =
            (mpsc::channel(), mpsc::channel(), Instant::now());
        let mut device = Self {
            outgoing: to_host,
            incoming: from_host,
            began,
        };
        std::thread::Builder::new().spawn(move || {
            protocol::serve_truck(
                &mut device,
                flash,
                &mut vec![MaybeUninit::uninit(); STORAGE_WORDS],
            )
        })?;
        Ok(Self {
            outgoing: to_device,
            incoming: from_device,
            began,
        })
    }
}

impl Port for Local {
    fn receive(&mut self, wait: bool) -> std::result::Result<Option<u8>, Closed> {
        match if wait {
            self.incoming.recv().map_err(|_| TryRecvError::Disconnected)
        } else {
            self.incoming.try_recv()
        } {
            Ok(byte) => Ok(Some(byte)),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(Closed),
        }
    }

    fn send(&mut self, bytes: &[u8]) {
        // If the host has gone, the next `receive` says so.
        self.write_all(bytes).ok();
    }

    fn micros(&mut self) -> u64 {
        self.began.elapsed().as_micros() as u64
    }
}

impl Read for Local {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.incoming.recv_timeout(POLL) {
            Ok(first) => Ok(buffer
                .iter_mut()
                .zip([first].into_iter().chain(self.incoming.try_iter()))
                .map(|(slot, byte)| *slot = byte)
                .count()),
            Err(RecvTimeoutError::Timeout) => Err(io::ErrorKind::TimedOut.into()),
            Err(RecvTimeoutError::Disconnected) => Ok(0),
        }
    }
}

impl Write for Local {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        bytes
            .iter()
            .try_for_each(|&byte| self.outgoing.send(byte))
            .map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
