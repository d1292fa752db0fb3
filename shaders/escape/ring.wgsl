// What the kernels that schedule, advance and resolve samples pass to each other.

struct Outcome {
    // With 0, the distance and the fraction mean nothing.
    count: vec2<u32>,
    distance: vec2<f32>,
    fraction: f32,
    // 1 + the sample's work, and 0 until it has finished.
    work: u32,
}

// What one dispatch of `advance` is to do. It starts with that dispatch's groups.
struct Pass {
    groups: u32,
    one: u32,
    also_one: u32,
    rounds: u32,
    // Where the pixels to resume are in the pool, and where those that outlive the pass go.
    this_half: u32,
    next_half: u32,
    resumed: u32,
    // From this place in the pass on, threads start samples, from this slot on.
    first_new_position: u32,
    first_new_slot: u32,
    // The first slot whose outcome the host has not asked for.
    oldest_slot: u32,
    ring_slots: u32,
}

// The host reads this after each submission.
struct Progress {
    // Of the last pass: the pixels that outlived it, and the slots from the oldest up to the first of them.
    survivors: atomic<u32>,
    finished_slots: atomic<u32>,
    // All slots so far, modulo 2^32, and the next in the ring.
    started_slots: u32,
    next_slot: u32,
    // Of this submission: its number, its passes that had pixels, and the rounds of pixels that it allowed
    // and is known to have run.
    submission: u32,
    passes: u32,
    given: f32,
    completed: f32,
    // Not 0 if a sample was resolved before it had finished.
    unfinished: atomic<u32>,
    // The work of all samples, where it is counted.
    // The survivors of the last pass that were only waiting for another page of the orbit.
    off_page: atomic<u32>,
    work: array<atomic<u32>, 2>,
}

// Slots go by square blocks, so that the threads of a group hold pixels that behave alike.
fn pixel_in_piece(slot: u32) -> vec2<u32> {
    let x = (slot / (BLOCK * BLOCK)) % (TILE / BLOCK) * BLOCK + slot % BLOCK;
    return vec2(x, slot / (TILE * BLOCK) * BLOCK + (slot / BLOCK) % BLOCK);
}
