// Sets up each pass on the device, so that the host need not hear how the last one went.

// What the host says for one submission.
struct Orders {
    submission: u32,
    // All slots that have had pieces so far, modulo 2^32.
    admitted_slots: u32,
    oldest_slot: u32,
    ring_slots: u32,
    // The pixels in half of the pool, and those of a workgroup.
    capacity: u32,
    group_pixels: u32,
    // Whether the next submission brings more pieces.
    more_follow: u32,
    max_rounds: u32,
    // The rounds of pixels that the submission should run.
    budget: f32,
}

@group(0) @binding(0) var<uniform> orders: Orders;
@group(0) @binding(1) var<storage, read_write> next: Pass;
@group(0) @binding(2) var<storage, read_write> progress: Progress;

@compute @workgroup_size(1)
fn schedule() {
    let is_first = progress.submission != orders.submission;
    let resumed = atomicLoad(&progress.survivors);
    if is_first {
        progress.submission = orders.submission;
        progress.passes = 0u;
        progress.given = 0.0;
        progress.completed = 0.0;
    } else if next.groups > 0u {
        // Each pixel was credited with one round when the pass was set up.
        let off_page = atomicLoad(&progress.off_page);
        progress.completed += f32(resumed - off_page) * f32(next.rounds - 1u) - f32(off_page);
    }
    let positions = (resumed + orders.group_pixels - 1u) / orders.group_pixels * orders.group_pixels;
    let started = min(orders.admitted_slots - progress.started_slots, orders.capacity - positions);
    let pixels = resumed + started;

    // A few slow pixels would have the device to themselves, so they wait to be joined by new ones.
    let is_sparse = orders.more_follow == 1u && 2u * pixels < orders.capacity;
    if !is_first && (is_sparse || progress.completed >= orders.budget) {
        next.groups = 0u;
        return;
    }
    let rounds = u32(clamp(0.5 * orders.budget / f32(max(pixels, 1u)), 1.0, f32(orders.max_rounds)));
    let half = next.next_half;
    next = Pass(
        (positions + started) / orders.group_pixels,
        1u,
        1u,
        rounds,
        half,
        orders.capacity - half,
        resumed,
        positions,
        progress.next_slot,
        orders.oldest_slot,
        orders.ring_slots,
    );
    atomicStore(&progress.survivors, 0u);
    atomicStore(&progress.off_page, 0u);
    atomicStore(&progress.finished_slots, orders.ring_slots);
    progress.started_slots += started;
    progress.next_slot = (progress.next_slot + started) % orders.ring_slots;
    progress.passes += u32(pixels > 0u);
    progress.given += f32(pixels) * f32(rounds);
    progress.completed += f32(pixels);
}
