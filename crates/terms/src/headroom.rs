//! Asking the system for memory ahead of time, since an allocation that fails aborts the process.

use crate::StopReason;

/// Knows how far the memory of one run may grow before the system must be asked again.
pub struct Headroom {
    assured: usize,
}

/// A run that stays below this never asks.
const SMALL: usize = 8 << 20;
/// For stack segments, compilation and the report at the end.
const MARGIN: usize = 48 << 20;
/// A system may refuse one huge block where it grants as much in parts.
const BLOCK: usize = 256 << 20;

impl Default for Headroom {
    fn default() -> Headroom {
        Headroom { assured: SMALL }
    }
}

impl Headroom {
    /// Makes sure that the `used` bytes can grow by a quarter, and that `extra` ones, which grow
    /// along with them, can be had besides.
    #[inline]
    pub fn assure(&mut self, used: usize, extra: usize) -> Result<(), StopReason> {
        if used <= self.assured { Ok(()) } else { self.ask(used, extra) }
    }

    #[cold]
    fn ask(&mut self, used: usize, extra: usize) -> Result<(), StopReason> {
        let mut wanted = (MARGIN + used / 4 + extra / 4).saturating_add(extra);
        let mut blocks = Vec::new();
        while wanted > 0 {
            let mut block = Vec::<u8>::new();
            block.try_reserve_exact(wanted.min(BLOCK)).map_err(|_| StopReason::Capacity)?;
            wanted = wanted.saturating_sub(BLOCK);
            blocks.push(std::hint::black_box(block));
        }
        self.assured = used.saturating_add(used / 4);
        Ok(())
    }
}
