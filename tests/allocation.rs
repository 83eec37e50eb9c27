//! The search allocates nothing. In a binary of its own, as it replaces the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use greenhaul_core::{
    Algorithm, Client, Depot, Options, Preset, Problem, Search, Status, Straight, Travel, Zone,
};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_search_allocates_nothing() {
    let place = |index: u32| {
        [
            f64::from(index * 37 % 100) / 10.0,
            f64::from(index * 59 % 97) / 10.0,
        ]
    };
    let depots: Vec<Depot> = (100..104).map(|index| Depot::at(place(index))).collect();
    let mut clients: Vec<Client> = (0..40).map(|index| Client::at(place(index))).collect();
    clients
        .iter_mut()
        .for_each(|client| client.delivery_kg = 700.0);
    let (vehicles, zones) = (
        [Preset::L1.vehicle_type()],
        [Zone::new([2.0; 2], [7.0; 2], 25.0)],
    );
    for travel in [
        Travel::Straight(Straight::at(50.0)),
        Travel::Zones {
            speed_kmh: 60.0,
            zones: &zones,
        },
    ] {
        for algorithm in [Algorithm::Auto, Algorithm::Smaa, Algorithm::FrrMab] {
            let mut problem = Problem::new(&depots, &clients, &vehicles, travel);
            problem.prices.distance_per_km = 1.0;
            let mut options = Options::default();
            (options.algorithm, options.iterations) = (algorithm, Some(15_000));
            let before_storage = ALLOCATIONS.get();
            let mut storage = vec![0; Search::words(&problem, &options).unwrap()];
            let mut search = Search::new(&problem, &options, &mut storage).unwrap();
            while search.step(100, 0.0) != Status::Done {}
            assert_eq!(search.best().served(), 40);
            assert_eq!(
                ALLOCATIONS.get() - before_storage,
                1,
                "only the storage may be allocated"
            );
        }
    }
}
