//! A line on the terminal that shows that a long run is alive.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_millis(700);
const INTERVAL: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

/// Runs `work`, which must print nothing. If it takes long and standard error is a terminal, the
/// `status` and the time show there until it ends.
pub fn with_progress<T>(status: impl Fn() -> String + Sync, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return work();
    }
    let (running, ended) = mpsc::channel::<()>();
    let (start, status) = (Instant::now(), &status);
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut wait = DELAY;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                _ = write!(
                    io::stderr(),
                    "{ERASE_LINE}{} ({} s)",
                    status(),
                    start.elapsed().as_secs()
                );
                wait = INTERVAL;
            }
            if wait != DELAY {
                _ = write!(io::stderr(), "{ERASE_LINE}");
            }
        });
        let _running = running;
        work()
    })
}
