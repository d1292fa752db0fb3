// Stands in for paint.wgsl where no picture is wanted.

fn paint_pixel(first_slot: u32, index: u32) {}
