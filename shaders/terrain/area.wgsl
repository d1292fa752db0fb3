// An area is x, y, width and height.
fn index_in(area: vec4<i32>, point: vec2<i32>) -> i32 {
    return (point.y - area.y) * area.z + point.x - area.x;
}

fn is_outside(area: vec4<i32>, id: vec3<u32>) -> bool {
    return any(vec2<i32>(id.xy) >= area.zw);
}
