// A walker that takes a weighted random map on each step.

struct Walker {
    place: vec3<i32>,
    colour: i32,
}

fn first_walker(game: Game) -> Walker {
    return Walker(game.start.xyz, 1 << 15u);
}

fn step_walker(game: Game, walker: Walker, random: u32) -> Walker {
    let column = random >> game.alias_shift;
    let rest = i32(random & ((1u << game.alias_shift) - 1u));
    let map = select(maps[column].other, column, rest < maps[column].threshold);
    let tint = maps[map].tint;
    let colour = ((walker.colour * (tint & 0xff)) >> 8u) + (tint >> 8u);
    return Walker(apply(map, walker.place, game.headroom), colour);
}

fn position(game: Game, walker: Walker) -> vec2<i32> {
    return walker.place.xy;
}
