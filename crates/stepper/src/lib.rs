//! Step-by-step reduction: lazy orders, traces, and why a term is stuck.
