use super::*;
pub(super) struct Hyper;
impl Hyper { pub fn new(_: Algorithm) -> Self { Self } pub fn advance(&mut self, _: &mut Bench) -> Status { Status::Done } pub fn tally(&self) -> &[OperatorUse] { &[] } }
pub(super) fn paper_iterations(_: &Problem) -> u64 { 0 }
