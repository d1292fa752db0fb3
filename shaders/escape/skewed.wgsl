// A slope says how z changes with the offset. Under a fold it is a matrix: the change for an offset
// of 1, and then that for one of i.

alias Slope = vec4<real>;
const SKEWED = true;

fn signed_part(fold: i32, part: lanes, value: lanes) -> lanes {
    let kept = select(value, -value, fold == 1 || fold == 3);
    if fold < 2 {
        return kept;
    }
    return select(kept, -kept, part < lanes(0.0));
}

// Changes the signs of a value as the fold at z does.
fn folded(z: Pair, value: Pair) -> Pair {
    return Pair(signed_part(FOLD_X, z.x, value.x), signed_part(FOLD_Y, z.y, value.y));
}

fn slope_from(across: complex, up: complex) -> Slope {
    return Slope(across, up);
}

fn slope_up(slope: Slope) -> complex {
    return slope.zw;
}

fn slope_size(slope: Slope) -> real {
    return max(max_part(slope.xy), max_part(slope.zw));
}

fn slope_in(pixel: ptr<function, Pixel>) -> Slope {
    return Slope((*pixel).derivative, (*pixel).up);
}

fn set_slope(pixel: ptr<function, Pixel>, slope: Slope) {
    (*pixel).derivative = slope.xy;
    (*pixel).up = slope.zw;
}

fn slope_at(slope: Slope, offset: complex) -> complex {
    return slope.xy * offset.x + slope.zw * offset.y;
}
