//! How the work is cut up never changes an escape time, and a failing device never gives one.

use super::*;
use crate::error::Error;
use crate::progress::Stage;
use crate::raster::Rect;

/// Direct and perturbed, with chaotic pixels that show any change in rounding.
fn scenes() -> Vec<Scene> {
    let names = ["whole-set", "julia-whole", "speed-e113", "minibrot-deep"];
    names.map(|name| with(&table_scene(name), "size=203x131 rotate=10")).to_vec()
}

#[test]
fn a_window_is_a_crop_of_the_whole() {
    let (whole, window) = (Rect::new(0, 0, 203, 131), Rect::new(59, 61, 77, 13));
    for renderer in [cpu(), gpu()] {
        for scene in scenes() {
            let scene = with(&scene, "samples=2");
            let cropped = with(&scene, "window=59,61,77,13");
            let (field, part) =
                (escape_field(&renderer, &scene), escape_field(&renderer, &cropped));
            let (image, picture) =
                (renderer.image(&scene).unwrap(), renderer.image(&cropped).unwrap());
            for index in 0..window.area() {
                let (x, y) = window.pixel_at(index);
                let at = whole.index_of(x, y);
                assert_eq!(
                    (field.counts[at], field.fractions[at]),
                    (part.counts[index], part.fractions[index])
                );
                assert_eq!(image.samples[3 * at..][..3], picture.samples[3 * index..][..3]);
            }
        }
    }
}

#[test]
fn threads_and_fused_instruction_sets_change_nothing() {
    let mut others = cpus();
    others.pop();
    others.extend([cpu_threads(1), cpu_threads(7)]);
    for scene in scenes() {
        let scene = with(&scene, "size=700x300");
        let expected = (escape_field(&others[0], &scene), others[0].image(&scene).unwrap());
        for renderer in &others[1..] {
            assert!(
                expected == (escape_field(renderer, &scene), renderer.image(&scene).unwrap()),
                "{renderer}"
            );
        }
    }
}

#[test]
fn tiny_limits_change_nothing() {
    // The orbit of speed-e113 needs several pages at this limit.
    for roomy in gpus() {
        let cramped = on(testing::cramped_gpu(), roomy.context().precision(true));
        for scene in scenes() {
            let scene = with(&scene, "window=50,50,90,30");
            assert!(
                escape_field(&cramped, &scene) == escape_field(&roomy, &scene),
                "{}",
                scene.to_toml()
            );
        }
    }
}

#[test]
fn a_lost_device_is_an_error_and_leaves_no_file() {
    let (gpu, lose) = testing::doomed_gpu();
    // The bands are then so thin that the device cannot have been given them all.
    let options = Options::new().memory(24 << 20).on_progress(move |stage, done| {
        if stage == Stage::Pixels && done > 0.0 {
            lose();
        }
    });
    let renderer = Renderer::with_gpus(options.backend(Backend::Gpu), [Ok(gpu)]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let outcome =
        renderer.write(&escape_scene("size=2048x600 iterations=20"), [folder.path().join("a.png")]);
    assert!(matches!(outcome, Err(Error::Device(_))), "{outcome:?}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    assert!(matches!(renderer.field(&escape_scene("size=8")), Err(Error::Device(_))));
}
