// A slope says how z changes with the offset. Where the formula has no fold it is a complex factor.

alias Slope = complex;
const SKEWED = false;

fn folded(z: Pair, value: Pair) -> Pair {
    return value;
}

fn slope_from(across: complex, up: complex) -> Slope {
    return across;
}

fn slope_up(slope: Slope) -> complex {
    return complex(-slope.y, slope.x);
}

fn slope_size(slope: Slope) -> real {
    return max_part(slope);
}

fn slope_in(pixel: ptr<function, Pixel>) -> Slope {
    return (*pixel).derivative;
}

fn set_slope(pixel: ptr<function, Pixel>, slope: Slope) {
    (*pixel).derivative = slope;
}

fn slope_at(slope: Slope, offset: complex) -> complex {
    return times(slope, offset);
}
