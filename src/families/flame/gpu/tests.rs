use super::panel::{DeviceBins, Panel};
use super::player::Player;
use super::shader;
use crate::families::flame::game::Game;
use crate::families::flame::params::FlameParams;
use crate::families::flame::shot::Shot;
use crate::families::flame::variations;
use crate::family::Wants;
use crate::gpu::testing::{self, assert_layout, assert_portable};
use crate::raster::{Content, Size};
use crate::render::{Backend, Options, Renderer};

fn game(names: &[&str], is_a_frame: bool) -> Game {
    let mut params = FlameParams { points: Some(100_000), ..FlameParams::default() };
    let xform = |name: &&str| format!("{name}=1 coefs=.6,.2,-.3,.7,.4,.1").parse().unwrap();
    params.genome.xforms = names.iter().map(xform).collect();
    Game::new(&params, [(); 2].map(|()| Shot::new(&params.genome)), Size::new(40, 30), is_a_frame)
}

#[test]
fn the_shaders_are_portable_and_their_struct_agrees() {
    let names = Vec::from_iter(variations::all().map(|variation| variation.name));
    assert_portable(&shader::scatter(&game(&names, false), true).source);
    let (game, content) = (game(&["swirl"], true), Content::Light { transparent: false });
    assert_portable(&shader::scatter(&game, false).source);
    for wants in [Wants::PICTURE, Wants::VALUES] {
        let source = shader::develop(&game, wants.forms(content, 16)).source;
        assert_portable(&source);
        assert_layout::<Panel>(&source);
    }
}

#[test]
fn a_shader_holds_only_the_variations_in_use() {
    let names = Vec::from_iter(variations::all().map(|variation| variation.name));
    let [plain, one, all] = [&["linear"][..], &["swirl"], &names]
        .map(|own| shader::scatter(&game(own, false), true).source.len());
    assert!(plain < one && 20 * (one - plain) < all - plain);
}

#[test]
fn sorting_the_walkers_changes_no_point() {
    let gpu = testing::gpu();
    let renderer =
        Renderer::with_gpus(Options::new().backend(Backend::Gpu), [Ok(gpu.clone())]).unwrap();
    // Of so many, some share a bucket.
    for names in [vec!["swirl", "julia", "linear"], [["linear", "square"]; 10].concat()] {
        let game = game(&names, false);
        let [sorted, unsorted] = [true, false].map(|sorts| {
            let (rect, mut totals) = (game.padded(game.grid.size.rect()), Vec::new());
            let bins = DeviceBins::new(&gpu, rect, game.bin_forms()).unwrap().unwrap();
            let mut player = Player::new(&gpu, &game, sorts).unwrap();
            player.play((&game, &bins), 0..game.points, renderer.context(), &|_| ()).unwrap();
            let mut keep = |band: &crate::raster::Band| {
                totals.extend(band.bins.iter().flat_map(|own| own.rgb_bins().to_vec()));
                Ok(())
            };
            bins.read(rect, &mut keep).unwrap();
            totals
        });
        assert!(sorted.iter().filter(|bin| bin[3] > 0).count() > 100);
        assert!(sorted == unsorted);
    }
}
