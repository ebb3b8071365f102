//! Removes unfinished files when the command is told to stop.
//!
//! Only the command does this. A program that uses the library keeps its signals to itself.

use std::sync::Once;

use leat_io::output::abandon_all;

/// From now on, Ctrl-C, a request to terminate and the closing of the terminal leave no temporary file.
pub(super) fn clean_up_when_stopped() {
    static WATCHING: Once = Once::new();
    // If the signals cannot be watched, the work is still worth doing.
    WATCHING.call_once(|| _ = watch());
}

#[cfg(unix)]
fn watch() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    let mut signals = Signals::new::<_, i32>([])?;
    let handle = signals.handle();
    std::thread::Builder::new().spawn(move || {
        for signal in &mut signals {
            // The process ends by the signal itself, so that a calling script stops too.
            abandon_all(|| _ = emulate_default_handler(signal));
        }
    })?;
    // Signals are taken over only once there is a thread to act on them.
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        if !is_ignored(signal) {
            handle.add_signal(signal)?;
        }
    }
    Ok(())
}

/// Whether the process was started with this signal ignored, as `nohup` starts it. That must stay so.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    use std::io::IsTerminal;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        Some(mask) => mask & (1 << (signal - 1)) != 0,
        // Where the system does not say, `nohup` is known by its taking the messages off the terminal.
        None => signal == signal_hook::consts::SIGHUP && !std::io::stderr().is_terminal(),
    }
}

#[cfg(windows)]
fn watch() -> Result<(), ctrlc::Error> {
    /// The status with which Windows ends a program on Ctrl-C.
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    ctrlc::set_handler(|| abandon_all(|| std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed())))
}

#[cfg(not(any(unix, windows)))]
fn watch() -> std::io::Result<()> {
    Err(std::io::ErrorKind::Unsupported.into())
}
