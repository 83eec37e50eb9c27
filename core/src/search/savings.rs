//! The savings heuristic (Clarke and Wright 1964), for any rules.
//!
//! Every stop begins as a chain of its own. Pairs of near stops are taken in the order of the
//! driving that joining them would save, and their chains are joined if the evaluator finds that
//! allowed and cheaper. Trucks and depot room are handed out only at the end.

use bytemuck::{Pod, Zeroable};

use crate::arena::Arena;
use crate::instance::demand::Demand;
use crate::parameters::savings::{LATER_NEIGHBOURS, NEIGHBOURS, SHAPE};
use crate::solution::plan::{Ends, Plan};
use crate::table::Table;
use crate::units::{DepotId, Id, Node, Slot, SortKey};

/// The pairs that one piece of work looks at, at most.
const PAIRS_PER_STEP: usize = 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Member {
    /// The chain's demand and cost. Like `far_end`, they are kept up only at its two ends.
    demand: Demand,
    cost: f32,
    /// The seconds from the nearest open depot.
    remoteness: f32,
    /// The stops on either side, in no order. The second is `NONE` at an end of the chain.
    beside: [u32; 2],
    far_end: u32,
    depot: DepotId,
    /// 1 at the end where the chain's route starts.
    is_first: u8,
    padding: [u8; 2],
}

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Phase {
    /// At this rank among the stops.
    Start(usize),
    /// At this rank among the chains' ends.
    List(usize),
    /// At this pair.
    Join(usize),
    /// At this rank among the chains.
    Load(usize),
}

pub(super) struct Savings<'a> {
    phase: Phase,
    members: Table<'a, Node, Member>,
    ends: &'a mut [Node],
    end_count: usize,
    /// Each holds the rank of an end times `width`, plus the rank of its partner.
    pairs: &'a mut [SortKey],
    pair_count: usize,
    width: usize,
    /// The first round pairs each stop with its neighbours. Later ones pair the ends that are left
    /// with those that follow them in the spatial order.
    round: u32,
    has_joined: bool,
}

impl<'a> Savings<'a> {
    pub fn new(plan: &Plan, arena: &mut Arena<'a>) -> Self {
        let (nodes, stops) = (plan.instance.nodes.len(), plan.instance.nodes.stops().len());
        Self {
            phase: Phase::Start(0),
            members: Table::zeroed(nodes, arena),
            ends: arena.take(stops),
            end_count: 0,
            pairs: arena.take(stops * NEIGHBOURS),
            pair_count: 0,
            width: 0,
            round: 0,
            has_joined: false,
        }
    }

    /// Starts afresh, for a plan without routes.
    pub fn begin(&mut self) {
        (self.phase, self.end_count, self.round) = (Phase::Start(0), 0, 0);
    }

    /// Does a bounded piece of work. Returns false once the chains have become routes.
    pub fn advance(&mut self, plan: &mut Plan, buffer: &mut [Node]) -> bool {
        self.phase = match self.phase {
            Phase::Start(rank) if rank < self.ends.len() => {
                self.start_chain(plan, plan.instance.nodes.stop(rank));
                Phase::Start(rank + 1)
            }
            Phase::Start(_) => self.begin_round(),
            Phase::List(rank) if rank < self.end_count => {
                self.list_pairs(plan, rank);
                Phase::List(rank + 1)
            }
            Phase::List(_) => {
                self.pairs[..self.pair_count].sort_unstable();
                Phase::Join(0)
            }
            Phase::Join(next) if next < self.pair_count => {
                let last = self.pair_count.min(next + PAIRS_PER_STEP);
                let tried = (next..last)
                    .find(|&pair| self.try_pair(plan, self.pairs[pair].index(), buffer));
                Phase::Join(tried.map_or(last, |pair| pair + 1))
            }
            Phase::Join(_) if self.has_joined => {
                self.round += 1;
                self.keep_ends(|member| member.beside[1] == NONE);
                self.begin_round()
            }
            Phase::Join(_) => self.begin_loading(plan),
            Phase::Load(rank) if rank < self.end_count => {
                self.load_chain(plan, self.pairs[rank].id(), buffer);
                Phase::Load(rank + 1)
            }
            Phase::Load(_) => return false,
        };
        true
    }

    /// A stop that no open depot can serve alone gets no chain.
    fn start_chain(&mut self, plan: &Plan, stop: Node) {
        let instance = &plan.instance;
        let mut open = instance
            .near
            .depots(stop)
            .filter(|&depot| plan.routes.is_unserved(stop) && plan.is_open(depot));
        self.members[stop] = Member::zeroed();
        if let Some((depot, cost)) =
            open.find_map(|depot| Some((depot, cost_from(plan, depot, &[stop])?)))
        {
            self.members[stop] = Member {
                demand: instance.nodes.demand(stop),
                cost,
                remoteness: instance.near.seconds(stop, depot.node()),
                beside: [NONE; 2],
                far_end: stop.index() as u32,
                depot,
                is_first: 1,
                padding: [0; 2],
            };
            self.ends[self.end_count] = stop;
            self.end_count += 1;
        }
    }

    fn keep_ends(&mut self, keep: impl Fn(&Member) -> bool) {
        let count = core::mem::take(&mut self.end_count);
        for rank in 0..count {
            self.ends[self.end_count] = self.ends[rank];
            self.end_count += usize::from(keep(&self.members[self.ends[rank]]));
        }
    }

    fn begin_round(&mut self) -> Phase {
        self.width = (self.pairs.len() / self.end_count.max(1)).min(if self.round == 0 {
            NEIGHBOURS
        } else {
            LATER_NEIGHBOURS
        });
        (self.pair_count, self.has_joined) = (0, false);
        Phase::List(0)
    }

    fn partner(&self, plan: &Plan, rank: usize, offset: usize) -> Option<Node> {
        match self.round {
            0 => plan.instance.near.stop(self.ends[rank], offset),
            _ => self.ends[..self.end_count].get(rank + 1 + offset).copied(),
        }
    }

    fn list_pairs(&mut self, plan: &Plan, rank: usize) {
        let stop = self.ends[rank];
        for offset in 0..self.width {
            let Some(other) = self.partner(plan, rank, offset) else {
                return;
            };
            let saving = self.members[stop].remoteness + self.members[other].remoteness
                - SHAPE * plan.instance.near.separation(stop, other);
            self.pairs[self.pair_count] = SortKey::by_signed(-saving, rank * self.width + offset);
            self.pair_count += 1;
        }
    }

    /// Returns whether the pair was worth pricing.
    fn try_pair(&mut self, plan: &Plan, pair: usize, buffer: &mut [Node]) -> bool {
        let stop = self.ends[pair / self.width];
        let is_end = |stop: &Node| self.members[*stop].beside[1] == NONE;
        let Some(other) = Some(stop)
            .filter(is_end)
            .and_then(|_| self.partner(plan, pair / self.width, pair % self.width))
            .filter(is_end)
        else {
            return false;
        };
        let (mine, theirs) = (self.members[stop], self.members[other]);
        if mine.far_end as usize == other.index()
            || !plan.could_carry(mine.demand + theirs.demand, 0.0)
        {
            return false;
        }
        let split = self.copy_chain(Node::new(mine.far_end as usize), buffer);
        let len = split + self.copy_chain(other, &mut buffer[split..]);
        let stops = &mut buffer[..len];
        let mut best = None;
        for _ in 0..2 {
            for depot in [mine.depot, theirs.depot]
                .into_iter()
                .take(1 + usize::from(mine.depot != theirs.depot))
            {
                let to_beat = best.map_or(mine.cost + theirs.cost, |(cost, _, _)| cost);
                if let Some(cost) = cost_from(plan, depot, stops).filter(|&cost| cost <= to_beat) {
                    best = Some((cost, depot, [stops[0], stops[len - 1]]));
                }
            }
            stops.reverse();
        }
        if let Some((cost, depot, ends)) = best {
            self.join(
                [stop, other],
                ends,
                Member {
                    demand: mine.demand + theirs.demand,
                    cost,
                    depot,
                    ..mine
                },
            );
        }
        true
    }

    /// Links a pair, and gives the first and the last stop of their chain its new figures.
    fn join(
        &mut self,
        [a, b]: [Node; 2],
        [first, last]: [Node; 2],
        Member {
            demand,
            cost,
            depot,
            ..
        }: Member,
    ) {
        for (stop, other) in [(a, b), (b, a)] {
            let beside = &mut self.members[stop].beside;
            beside[usize::from(beside[0] != NONE)] = other.index() as u32;
        }
        for (end, far_end) in [(first, last), (last, first)] {
            self.members[end] = Member {
                demand,
                cost,
                depot,
                far_end: far_end.index() as u32,
                is_first: u8::from(end == first),
                ..self.members[end]
            };
        }
        self.has_joined = true;
    }

    /// Copies the chain that has this end, from that end on. Returns its length.
    fn copy_chain(&self, end: Node, buffer: &mut [Node]) -> usize {
        let (mut prev, mut stop, mut len) = (NONE, end.index() as u32, 0);
        while stop != NONE {
            buffer[len] = Node::new(stop as usize);
            let [one, other] = self.members[buffer[len]].beside;
            (prev, stop, len) = (stop, if one == prev { other } else { one }, len + 1);
        }
        len
    }

    /// The heaviest chains choose their trucks and depots first.
    fn begin_loading(&mut self, plan: &Plan) -> Phase {
        self.keep_ends(|member| member.is_first == 1);
        for (key, &first) in self.pairs.iter_mut().zip(&self.ends[..self.end_count]) {
            let demand = self.members[first].demand;
            *key = SortKey::descending(demand.size().to_f32() * plan.instance.load.unit, first);
        }
        self.pairs[..self.end_count].sort_unstable();
        Phase::Load(0)
    }

    /// Makes a chain a route from its own depot, or else from the nearest that is open and has
    /// room. If none will do, its stops stay unserved.
    fn load_chain(&self, plan: &mut Plan, first: Node, buffer: &mut [Node]) {
        let (member, len) = (self.members[first], self.copy_chain(first, buffer));
        let stops = &buffer[..len];
        let mut depots = core::iter::once(member.depot).chain(plan.instance.near.depots(first));
        let depot = depots.find(|&depot| {
            plan.is_open(depot)
                && plan.depot_has_room(depot, member.demand)
                && cost_from(plan, depot, stops).is_some()
        });
        if let Some((depot, slot)) = depot.zip(plan.routes.vacancy()) {
            plan.replace(
                slot,
                plan.instance.fleet.shift_at(depot),
                stops.iter().copied(),
            );
            plan.keep_if_acceptable();
        }
    }
}

/// The cost of a new route through these stops, if the rules allow one.
fn cost_from(plan: &Plan, depot: DepotId, stops: &[Node]) -> Option<f32> {
    let slot: Slot = plan.routes.vacancy()?;
    plan.increase_with(slot, plan.instance.fleet.shift_at(depot), stops, Ends::BOTH)
}
