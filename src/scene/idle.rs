//! The keys that a scene's other settings leave without effect.

use super::{Family, IfsMethod, JuliaMethod, Scene};
use crate::paint::escape::Colouring;

const OF_POINTS: &[&str] = &["points", "seed", "gamma", "dot-size"];
const OF_COLOURING: &[&str] =
    &["colouring", "period", "cycles", "offset", "shading", "slope", "light-angle", "interior"];

impl Scene {
    pub(crate) fn idle_keys(&self) -> Vec<&'static str> {
        match &self.family {
            Family::Escape(escape) => {
                let by_method = match escape.method {
                    JuliaMethod::Escape => [OF_POINTS, &["background"]],
                    JuliaMethod::Boundary => [OF_POINTS, OF_COLOURING],
                    JuliaMethod::Backward => [OF_COLOURING, &["iterations", "escape-radius"]],
                };
                let others = [
                    escape.z.is_none().then_some("steps"),
                    (escape.style.colouring == Colouring::Distance).then_some("period"),
                ];
                by_method.concat().into_iter().chain(others.into_iter().flatten()).collect()
            }
            Family::Ifs(ifs) if ifs.method == IfsMethod::Copy => vec!["points", "seed"],
            _ => Vec::new(),
        }
    }
}
