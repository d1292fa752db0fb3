// Room for a thread's items at the end of a list, without subgroup operations. The module supplies
// claim(count), which adds to the list's length and gives the old one.

fn reserve(count: u32) -> u32 {
    if count == 0u {
        return 0u;
    }
    return claim(count);
}
