//! Renders a deep zoom to a file, then reads raw escape counts from a corner of it.
//!
//!     cargo run --release --example library

use romanesco::{Options, Renderer, Scene};

fn main() -> romanesco::Result<()> {
    let scene = Scene::from_toml(include_str!("deep-zoom.toml"))?
        .with("size", "1280x720")?
        .with("palette", "glacier")?;
    let renderer = Renderer::new(Options::new())?;
    let summary = renderer.write(&scene, ["library.png"])?;
    println!("wrote library.png on {renderer}");

    let corner = renderer.field(&summary.scene().clone().with("window", "0,0,4,1")?)?;
    println!("its first pixels escape after {:?} iterations", corner.counts().unwrap_or_default());
    Ok(())
}
