// Stands in for an iteration kernel, for `bench` to time all the rest. A sample's count is 1 + its pixel's
// column within a block.

@compute @workgroup_size(GROUP_SIZE)
fn advance(@builtin(global_invocation_id) id: vec3<u32>) {
    let slot = new_slot(id.x);
    if locate(slot).wanted.x {
        outcomes[slot] = Outcome(vec2(1u + slot % BLOCK, 0u), vec2(1.0, 0.0), 0.0, 1u);
    }
    // It has the bindings of perturbation, so that the host's work is the same.
    _ = &progress;
    _ = &pool;
    _ = page;
    _ = points;
    _ = nodes;
    _ = bla_steps;
}
