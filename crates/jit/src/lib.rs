//! Native code for the engine's compiled form.
