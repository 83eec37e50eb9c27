//! A truck's day in flash: the items that made it, in the order in which they came.
//!
//! Each item is one record, which a power cut leaves whole or absent. The day is the last load that
//! was committed, and all that has followed. Records go round the sectors in a ring, which levels the wear.

use embassy_futures::block_on;
use embedded_storage::nor_flash::{ErrorType, NorFlash};
use embedded_storage_async::nor_flash as nonblocking;
use sequential_storage::cache::page_pointers::ArrayPagePointers;
use sequential_storage::cache::page_states::ArrayPageStates;
use sequential_storage::cache::{Cache, Uncached};
use sequential_storage::queue::{QueueConfig, QueueStorage};

use super::message::Item;
use crate::protocol::frame::LINE;
use crate::protocol::message::{Fault, Refusal};

/// The erase units that it uses, from the start of the flash.
const SECTORS: usize = 4;
/// The first byte of a record. The rest is its item in JSON.
const FORMAT: u8 = 1;
/// What the ring adds to a record at most.
const OVERHEAD: usize = 64;

/// The ring's crate is asynchronous, and the flash is not.
struct Blocking<F>(F);

impl<F: NorFlash> ErrorType for Blocking<F> {
    type Error = F::Error;
}

impl<F: NorFlash> nonblocking::ReadNorFlash for Blocking<F> {
    const READ_SIZE: usize = F::READ_SIZE;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), F::Error> {
        self.0.read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl<F: NorFlash> nonblocking::NorFlash for Blocking<F> {
    const WRITE_SIZE: usize = F::WRITE_SIZE;
    const ERASE_SIZE: usize = F::ERASE_SIZE;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), F::Error> {
        self.0.erase(from, to)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), F::Error> {
        self.0.write(offset, bytes)
    }
}

type Caches = Cache<ArrayPageStates<SECTORS>, ArrayPagePointers<SECTORS>, Uncached, ()>;

/// Is given a record and its number, and says whether to go on.
type Taker<'t> = &'t mut dyn FnMut(usize, &[u8]) -> Result<bool, Refusal>;

pub(crate) struct Store<F: NorFlash> {
    ring: QueueStorage<Blocking<F>, Caches>,
    /// Bytes since the start of the load that is being sent, or else of the day's.
    used: usize,
}

fn failed<E>(_: E) -> Refusal {
    Refusal::new(
        Fault::Flash,
        format_args!("the flash cannot be read or written"),
    )
}

fn decoded(record: &[u8]) -> Result<Item, Refusal> {
    let json = record.strip_prefix(&[FORMAT]);
    let item = json.and_then(|json| serde_json_core::from_slice(json).ok());
    item.map(|(item, _)| item).ok_or_else(|| {
        Refusal::new(
            Fault::Flash,
            format_args!("a later firmware has stored this day; load it again"),
        )
    })
}

/// Whether a record holds an item of this name. That is much quicker than parsing it.
fn is(record: &[u8], name: &str) -> bool {
    let mut words = record.split(|&byte| byte == b'"');
    words.nth(1) == Some(name.as_bytes())
}

impl<F: NorFlash> Store<F> {
    /// One sector may be erased at any time. Half of the rest is kept for the next day's load, so that
    /// the old day lasts until the new one is whole.
    const ROOM: usize = (SECTORS - 1) * (F::ERASE_SIZE - LINE) / 2;

    pub fn new(flash: F) -> Self {
        let config = const { QueueConfig::new(0..(SECTORS * F::ERASE_SIZE) as u32) };
        let caches = Cache::new(ArrayPageStates::new(), ArrayPagePointers::new(), Uncached);
        Self {
            ring: QueueStorage::new(Blocking(flash), config, caches),
            used: 0,
        }
    }

    #[inline(never)]
    pub fn append(&mut self, item: &Item) -> Result<(), Refusal> {
        let mut record = [FORMAT; LINE];
        let len = 1 + serde_json_core::to_slice(item, &mut record[1..]).map_err(|_| {
            Refusal::invalid("the item is too long; write its numbers with fewer digits")
        })?;
        let is_load = matches!(item, Item::Load(_));
        self.used = len + OVERHEAD + if is_load { 0 } else { self.used };
        if self.used > Self::ROOM {
            return Err(Refusal::new(
                Fault::Limit,
                format_args!(
                    "the day has filled its flash; fetch its state and go on at the gateway"
                ),
            ));
        }
        block_on(async {
            match self.ring.push(&record[..len], true).await {
                // Such as flash that has held something else.
                Err(sequential_storage::Error::Corrupted { .. }) if is_load => {
                    self.ring.erase_all().await?;
                    self.ring.push(&record[..len], true).await
                }
                outcome => outcome,
            }
        })
        .map_err(failed)
    }

    /// Gives each record and its number, until `take` returns false.
    #[inline(never)]
    fn scan(&mut self, take: Taker) -> Result<(), Refusal> {
        let mut buffer = [0; LINE];
        block_on(async {
            let (mut records, mut number) = (self.ring.iter().await.map_err(failed)?, 0);
            while let Some(record) = records.next(&mut buffer).await.map_err(failed)? {
                if !take(number, &record)? {
                    break;
                }
                number += 1;
            }
            Ok(())
        })
    }

    /// The numbers of the day's load and of its commit, if there is a day.
    pub fn find_day(&mut self) -> Result<Option<[usize; 2]>, Refusal> {
        let (mut load, mut day, mut since_load, mut used) = (None, None, 0, 0);
        self.scan(&mut |number, record| {
            if is(record, "load") {
                (load, since_load) = (Some(number), 0);
            }
            (since_load, used) = (
                since_load + record.len() + OVERHEAD,
                used + record.len() + OVERHEAD,
            );
            if let Some(load) = load.take_if(|_| is(record, "commit")) {
                (day, used) = (Some([load, number]), since_load);
            }
            Ok(true)
        })?;
        self.used = used;
        Ok(day)
    }

    /// Gives the items of that day that are `wanted`, until `take` returns false. Loads that were never committed are left out.
    pub fn read(
        &mut self,
        [load, commit]: [usize; 2],
        wanted: fn(&[u8]) -> bool,
        take: &mut dyn FnMut(Item) -> Result<bool, Refusal>,
    ) -> Result<(), Refusal> {
        self.scan(&mut |number, record| {
            let is_news = ["event", "order", "new_site", "new_roads"]
                .iter()
                .any(|name| is(record, name));
            if number >= load && (number <= commit || is_news) && wanted(record) {
                take(decoded(record)?)
            } else {
                Ok(true)
            }
        })
    }
}

/// For [`Store::read`]: what a gateway needs to write the truck's state.
pub(crate) fn is_logged(record: &[u8]) -> bool {
    ["label", "new_site", "event"]
        .iter()
        .any(|name| is(record, name))
}
