// The same as append.wgsl with one atomic add for a whole subgroup, whose items also stay side by side.
// All of its threads should call this together.

fn reserve(count: u32) -> u32 {
    let before = subgroupExclusiveAdd(count);
    let total = subgroupAdd(count);
    var first = 0u;
    if before == 0u && count > 0u {
        first = claim(total);
    }
    return subgroupMax(first) + before;
}
