//! One way in to every evaluator.
