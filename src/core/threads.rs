//! Shares work between threads.

/// With fewer elements than this, starting threads costs more than it saves.
const WORTH_THREADS: usize = 10_000;

/// Whether work on this many elements is shared between threads.
pub fn is_worthwhile(elements: usize) -> bool {
    elements >= WORTH_THREADS
}

/// Does two jobs, side by side if they concern enough elements.
pub fn both<A: Send, B: Send>(
    elements: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if is_worthwhile(elements) { rayon::join(first, second) } else { (first(), second()) }
}

/// How many jobs to do at a time, where each takes much memory: enough to keep every thread busy.
pub fn batch_size() -> usize {
    8 * rayon::current_num_threads()
}
