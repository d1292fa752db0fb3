// The domain search; the twin of src/codec/cpu.rs. A group takes one block, and its threads share
// the positions. Planes have four pixels to a word.

struct Search {
    size: vec2<u32>,
    shape: vec2<u32>,
    shift: u32,
    first_block: u32,
}

struct Match {
    gain: i32,
    map: u32,
}

@group(0) @binding(0) var<uniform> search: Search;
@group(0) @binding(1) var<storage> ranges: array<u32>;
@group(0) @binding(2) var<storage> domains: array<u32>;
@group(0) @binding(3) var<storage, read_write> matches: array<Match>;

const POSITIONS = u32(WINDOW * WINDOW);

var<workgroup> found: array<Match, POSITIONS>;

fn position(index: u32) -> vec2<i32> {
    return vec2(i32(index) % WINDOW, i32(index) / WINDOW) - WINDOW / 2;
}

fn tier(index: u32) -> u32 {
    let at = position(index);
    return u32(any(at != vec2(0))) + u32(any(at < vec2(-NEAR)) || any(at >= vec2(NEAR)));
}

// A pixel and its mirror images across x, y and both.
fn mirrored(corner: vec2<u32>, pixel: vec2<u32>, width: u32) -> vec4<u32> {
    let near = corner + pixel;
    let far = corner + search.shape - 1u - pixel;
    return vec4(near.y, near.y, far.y, far.y) * width + vec4(near.x, far.x, near.x, far.x);
}

fn levels(words: vec4<u32>, at: vec4<u32>) -> vec4<i32> {
    return vec4<i32>((words >> (at % 4u * 8u)) & vec4(255u));
}

fn range_levels(corner: vec2<u32>, pixel: vec2<u32>) -> vec4<i32> {
    let at = mirrored(corner, pixel, search.size.x);
    let word = at / 4u;
    return levels(vec4(ranges[word.x], ranges[word.y], ranges[word.z], ranges[word.w]), at);
}

// The products for the four flips.
fn flips(domain: vec4<i32>, range: vec4<i32>) -> vec4<i32> {
    return vec4(dot(domain, range), dot(domain, range.yxwz), dot(domain, range.zwxy), dot(domain, range.wzyx));
}

fn try_position(corner: vec2<u32>, index: u32) -> Match {
    let shape = vec2<i32>(search.shape);
    let wanted = vec2<i32>(corner) / 2 - shape / 4 + position(index) * (min(shape.x, shape.y) / 4);
    let domain_corner = vec2<u32>(clamp(wanted, vec2(0), vec2<i32>(search.size) / 2 - shape));
    let is_square = shape.x == shape.y;
    let area = shape.x * shape.y;

    var range_sum = 0;
    var sum = 0;
    var squares = 0;
    var products = array(vec4(0), vec4(0));
    for (var k = 0u; k < u32(area) / 4u; k++) {
        let pixel = vec2(k & (search.shape.x / 2u - 1u), k >> firstLeadingBit(search.shape.x / 2u));
        let at = mirrored(domain_corner, pixel, search.size.x / 2u);
        let word = at / 4u;
        let domain = levels(vec4(domains[word.x], domains[word.y], domains[word.z], domains[word.w]), at);
        let range = range_levels(corner, pixel);
        range_sum += dot(range, vec4(1));
        sum += dot(domain, vec4(1));
        squares += dot(domain, domain);
        products[0] += flips(domain, range);
        if is_square {
            products[1] += flips(domain, range_levels(corner, pixel.yx).xzyw);
        }
    }

    let rest = range_sum % area;
    let level = sum / area;
    let over = sum % area;
    let variance = (squares - level * (sum + over) - over * over / area) >> search.shift;
    let from_means = range_sum / area * sum + rest * level + rest * over / area;
    var isometry = 0u;
    var strongest = 0;
    for (var candidate = 0u; candidate < select(4u, 8u, is_square); candidate++) {
        let covariance = products[candidate / 4u][candidate % 4u] - from_means;
        if abs(covariance) > abs(strongest) {
            isometry = candidate;
            strongest = covariance;
        }
    }
    let doubled = 2 * CONTRAST_UNIT * (abs(strongest) >> search.shift);
    let contrast = min((doubled + variance) / max(2 * variance, 1), MAX_CONTRAST);
    let map = (index * 8u + isometry) * 16u + u32(contrast * sign(strongest) + MAX_CONTRAST);
    return Match(contrast * (doubled - contrast * variance), map);
}

@compute @workgroup_size(GROUP_SIZE)
fn best(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let block = search.first_block + group.x;
    let columns = search.size.x / search.shape.x;
    let corner = vec2(block % columns, block / columns) * search.shape;
    for (var index = thread; index < POSITIONS; index += GROUP_SIZE) {
        found[index] = try_position(corner, index);
    }
    workgroupBarrier();
    if thread < 3u {
        var chosen = Match();
        for (var index = 0u; index < POSITIONS; index++) {
            if tier(index) == thread && found[index].gain > chosen.gain {
                chosen = found[index];
            }
        }
        matches[3u * group.x + thread] = chosen;
    }
}
