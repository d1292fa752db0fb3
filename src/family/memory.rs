//! The memory that a render may take.

use super::system_memory::CEILING;
use crate::error::{Error, Result};
use std::fmt::Display;

pub const MIB: usize = 1 << 20;
const DEFAULT_BUDGET: usize = 512 * MIB;

/// The bytes that the user allows, if they said.
#[derive(Clone, Copy)]
pub struct MemoryBudget(pub Option<usize>);

impl MemoryBudget {
    /// What bands are sized for.
    pub fn bytes(self) -> usize {
        let fitting = || CEILING.map_or(DEFAULT_BUDGET, |ceiling| DEFAULT_BUDGET.min(ceiling / 2));
        self.0.unwrap_or_else(fitting)
    }

    /// The budget that was set, or else what the system allows.
    pub fn limit(self) -> usize {
        self.0.or(*CEILING).unwrap_or(usize::MAX)
    }

    /// Refuses what cannot be cut into bands and is over a budget that was set, or else over what
    /// the system allows. The default budget only sizes bands.
    pub fn check(self, held: usize, what: impl Display) -> Result<()> {
        let most = self.limit();
        let whose = if self.0.is_some() { "the budget is" } else { "the system allows" };
        if held <= most {
            return Ok(());
        }
        let (held, most) = (held.div_ceil(MIB), most / MIB);
        Err(Error::input(format!(
            "memory: {what} must hold {held} MiB at once, and {whose} {most} MiB"
        )))
    }
}
