//! The time and memory of a whole process.

use std::fs::{self, File};
use std::io::BufReader;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;
use wait4::Wait4;

pub struct Measurement {
    pub status: ExitStatus,
    pub wall_seconds: f64,
    /// User and system time together.
    pub cpu_seconds: f64,
    pub peak_megabytes: f64,
    pub stderr: String,
    /// A file, so that no reader slows the process, and a huge result is never held in memory.
    stdout: NamedTempFile,
}

/// Runs a command to its end.
pub fn measure(command: &mut Command) -> Result<Measurement> {
    let (stdout, stderr) = (NamedTempFile::new()?, NamedTempFile::new()?);
    command.stdin(Stdio::null()).stdout(stdout.reopen()?).stderr(stderr.reopen()?);
    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot run {command:?}"))?;
    let end = child.wait4()?;
    Ok(Measurement {
        wall_seconds: start.elapsed().as_secs_f64(),
        status: end.status,
        cpu_seconds: (end.rusage.utime + end.rusage.stime).as_secs_f64(),
        peak_megabytes: end.rusage.maxrss as f64 / f64::from(1 << 20),
        stderr: String::from_utf8_lossy(&fs::read(stderr.path())?).into_owned(),
        stdout,
    })
}

impl Measurement {
    /// Makes an error of any exit status but 0.
    pub fn successful(self) -> Result<Measurement> {
        let start: Vec<&str> = self.stderr.lines().take(12).collect();
        ensure!(self.status.success(), "{}\n{}", self.status, start.join("\n"));
        Ok(self)
    }

    pub fn output(&self) -> Result<BufReader<File>> {
        Ok(BufReader::with_capacity(1 << 16, self.stdout.reopen()?))
    }

    pub fn output_text(&self) -> Result<String> {
        Ok(fs::read_to_string(self.stdout.path())?)
    }
}
