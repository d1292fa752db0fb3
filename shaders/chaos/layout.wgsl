// Where a bin is stored; the twin of Layout in src/methods/chaos/bins.rs.

fn bin_index(page_bits: u32, line_bits: u32, pages_across: u32, bin: vec2<u32>) -> u32 {
    let page = bin >> vec2(page_bits);
    let in_page = bin & vec2((1u << page_bits) - (1u << line_bits));
    let in_line = bin & vec2((1u << line_bits) - 1u);
    return ((page.y * pages_across + page.x) << (2u * page_bits))
        + (in_page.y << page_bits) + ((in_page.x + in_line.y) << line_bits) + in_line.x;
}
