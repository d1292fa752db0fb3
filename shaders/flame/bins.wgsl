// The bins of a flame. Each has four sums, red, green, weight and blue, whose low 16 bits are two to a word.
// Exactly one thread sees each carry out of a sum and counts it, so the totals have 48 bits.

struct Panel {
    // Its first bin and its size, in the bins of the whole image.
    corner: vec2<u32>,
    extent: vec2<u32>,
    // For the game: the key of its seed, this dispatch's first round, and the steps of the last round of all.
    key: u32,
    first_round: u32,
    last_round: u32,
    last_steps: u32,
    // For developing: this dispatch's first row of bins or of pixels, and the pixels that it gives.
    first_row: u32,
    columns: u32,
    pixels: u32,
    exposure: f32,
}

@group(0) @binding(0) var<uniform> panel: Panel;
@group(0) @binding(1) var<storage, read_write> words: array<atomic<u32>>;
@group(0) @binding(2) var<storage, read_write> carries: array<atomic<u32>>;
// The numbers of a film's frame, when the shutter opens and when it closes.
@group(0) @binding(3) var<storage, read> numbers: array<vec2<f32>>;

fn number(index: u32, time: f32) -> f32 {
    return numbers[index].x + (numbers[index].y - numbers[index].x) * time;
}

fn add_pair(word: u32, low: u32, high: u32) {
    let added = low | (high << 16u);
    let old = atomicAdd(&words[word], added);
    if (old & 0xffffu) + low > 0xffffu {
        atomicAdd(&carries[2u * word], 1u);
    }
    if old + added < old {
        atomicAdd(&carries[2u * word + 1u], 1u);
    }
}

// The carries of the low sum have gone into the high one too.
fn pair_of(word: u32) -> vec2<f32> {
    let own = atomicLoad(&words[word]);
    let carried = vec2(f32(atomicLoad(&carries[2u * word])), f32(atomicLoad(&carries[2u * word + 1u])));
    return carried * 65536.0 + vec2(f32(own & 0xffffu), f32(own >> 16u) - carried.x);
}

// The low bits of a bin's weight, and its carries.
fn weight_of(bin: u32) -> vec2<u32> {
    return vec2(atomicLoad(&words[2u * bin + 1u]) & 0xffffu, atomicLoad(&carries[4u * bin + 2u]));
}
