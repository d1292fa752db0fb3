// A walker that takes a weighted random map on each step.

struct Walker {
    place: vec3<i32>,
    colour: i32,
}

// A system of at most HELD_MAPS maps is kept in registers, where choosing beats loading.
// The struct is for glslang, whose HLSL cannot zero a bare array.
struct Held {
    maps: array<Map, max(HELD_MAPS, 1)>,
}

var<private> held: Held;

fn first_walker(game: GameUniforms) -> Walker {
    for (var index = 0; index < HELD_MAPS; index++) {
        held.maps[index] = maps[index];
    }
    return Walker(game.start.xyz, 1 << 15u);
}

fn map_at(number: u32) -> Map {
    if HELD_MAPS == 0 {
        return maps[number];
    }
    var map = held.maps[0];
    for (var index = 1; index < HELD_MAPS; index++) {
        let other = held.maps[index];
        let here = number == u32(index);
        map.x = select(map.x, other.x, here);
        map.y = select(map.y, other.y, here);
        map.z = select(map.z, other.z, here);
        map.tint = select(map.tint, other.tint, here);
        map.threshold = select(map.threshold, other.threshold, here);
        map.other = select(map.other, other.other, here);
    }
    return map;
}

fn step_walker(game: GameUniforms, walker: Walker, random: u32) -> Walker {
    let number = random >> game.alias_shift;
    let rest = i32(random & ((1u << game.alias_shift) - 1u));
    let column = map_at(number);
    let map = map_at(select(column.other, number, rest < column.threshold));
    let colour = ((walker.colour * (map.tint & 0xff)) >> 8u) + (map.tint >> 8u);
    return Walker(apply(map, walker.place, game.headroom), colour);
}

fn position(game: GameUniforms, walker: Walker) -> vec2<i32> {
    return walker.place.xy;
}
