//! Native code for the engine's compiled form.
//!
//! Each function is optimised and compiled on its own, when the machine finds it hot. Calls go
//! through a table, whose entries lead back to the machine until their code exists.

mod abi;
mod compiler;
mod emit;
mod glue;
mod memory;
mod optimize;
mod runtime;

use std::rc::Rc;

use rewright_engine::native::Backend;

/// A backend for one machine, or none where Cranelift has no suitable target. It does nothing
/// until a function is hot, and its code is freed with the machine.
pub fn backend() -> Option<Rc<dyn Backend>> {
    let is_supported = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
    is_supported.then(|| Rc::new(runtime::Jit::default()) as Rc<dyn Backend>)
}
