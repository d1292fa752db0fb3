//! Which devices a job is given to, what happens when one fails, and how much traffic it makes.

use super::*;
use crate::error::{Error, Result};
use crate::gpu::testing::fresh_gpu;
use crate::progress::Stage;
use crate::video::Film;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// As if the devices were real ones that the automatic backend had found.
fn automatic(options: Options, gpu: Result<Gpu>) -> Renderer {
    Renderer::with_gpus(options, [gpu]).unwrap()
}

fn sharing(gpus: &[Gpu]) -> Renderer {
    Renderer::with_gpus(Options::new().backend(Backend::Gpu), gpus.iter().cloned().map(Ok)).unwrap()
}

fn written(renderer: &Renderer, scene: &Scene) -> (crate::Summary, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let summary = renderer.write(scene, [folder.path().join("a.png")]).unwrap();
    (summary, image::open(folder.path().join("a.png")).unwrap().into_bytes())
}

#[test]
fn auto_passes_over_a_slower_device_unless_the_adapter_is_named() {
    let jobs = [
        (escape_scene("size=400x300 iterations=50"), None),
        (escape_scene("size=400x300 iterations=50 window=0,0,8,8"), None),
        (escape_scene("size=100 iterations=50"), Some("too small")),
        (with(&Scene::ifs(), "size=400 points=1e5"), Some("too few points")),
        (terrain("size=513 erode=2"), Some("read them back")),
        (
            with(&Scene::from_toml("version = 1\nfractal = \"dendrite\"").unwrap(), "particles=50"),
            Some("round trip"),
        ),
    ];
    let gpu = fresh_gpu();
    for (scene, objection) in jobs {
        let (summary, _) = written(&automatic(Options::new(), Ok(gpu.clone())), &scene);
        assert_eq!(gpu.take_stats().submissions == 0, objection.is_some(), "{objection:?}");
        assert_eq!(summary.backend() == Backend::Cpu, objection.is_some());
        assert!(summary.fallback_reason().unwrap_or("").contains(objection.unwrap_or("")));

        let (summary, _) =
            written(&automatic(Options::new().adapter("0"), Ok(gpu.clone())), &scene);
        assert!(summary.backend() == Backend::Gpu && gpu.take_stats().submissions > 0);
    }
}

#[test]
fn a_device_that_fails_its_self_test_is_never_used() {
    let faulty = || testing::miscompiling_gpu(("atomicMin(", "atomicMax("));
    let scene = escape_scene("size=400x300 iterations=50");
    let (summary, picture) = written(&automatic(Options::new().adapter("0"), faulty()), &scene);
    assert!(summary.fallback_reason().unwrap().contains("self-test"));
    assert!(picture == written(&cpu(), &scene).1);
    let strict = Renderer::with_gpus(Options::new().backend(Backend::Gpu), [faulty()]);
    assert!(matches!(strict, Err(Error::Device(_))));
}

#[test]
fn what_a_lost_device_began_is_finished_and_its_pieces_are_kept() {
    // Few of its pixels are chaotic, but enough to tell the backends apart in every band.
    let scene = escape_scene("re=-0.7436 im=0.1318 zoom=300 size=1024 iterations=200");
    let (gpu, lose) = testing::doomed_gpu();
    // The bands are then so thin that the device cannot have been given them all.
    let options = Options::new().memory(24 << 20).on_progress(move |stage, done| {
        if stage == Stage::Pixels && done > 0.34 {
            lose();
        }
    });
    let renderer = automatic(options, Ok(gpu));
    let (summary, picture) = written(&renderer, &scene);
    let [on_gpu, on_cpu] = [super::gpu(), cpu()].map(|renderer| written(&renderer, &scene).1);
    let top = picture.len() / 4;
    assert!(on_gpu[..top] != on_cpu[..top] && picture[..top] == on_gpu[..top]);
    let pixels = picture.chunks(3).zip(on_gpu.chunks(3).zip(on_cpu.chunks(3)));
    assert!(pixels.into_iter().all(|(pixel, (gpu, cpu))| pixel == gpu || pixel == cpu));
    assert!(picture != on_gpu && summary.backend() == Backend::Cpu);
    assert!(summary.scene().warnings().iter().any(|line| line.contains("was done on the CPU")));

    // The next job does not try it again.
    assert!(written(&renderer, &scene).1 == on_cpu);
}

#[test]
fn every_kind_of_job_is_delivered_whichever_submission_is_dropped() {
    let scenes = [
        with(&Scene::ifs(), "size=90 points=3e6"),
        with(&Scene::ifs(), "method=copy size=40 steps=3"),
        terrain("size=65 erode=2"),
    ];
    for (scene, survivors) in scenes.iter().flat_map(|scene| [(scene, 0), (scene, 1)]) {
        let gpu = fresh_gpu();
        gpu.drop_submission_after(survivors);
        let (_, picture) = written(&automatic(Options::new().adapter("0"), Ok(gpu.clone())), scene);
        assert!(picture == written(&cpu(), scene).1, "{}", scene.to_toml());
        assert!(survivors > 0 || gpu.check().is_err());
    }

    let (scene, film) =
        (escape_scene("size=24x16 zoom=2 iterations=50"), Film::new(1.0, 4.0).unwrap());
    let gpu = fresh_gpu();
    let mut frames =
        automatic(Options::new().adapter("0"), Ok(gpu.clone())).frames(&scene, &film).unwrap();
    let first = frames.frame(1).unwrap();
    gpu.drop_submission_after(0);
    assert!(frames.frame(1).unwrap() == first && gpu.check().is_err());
}

#[test]
fn a_game_whose_device_is_lost_goes_on_from_its_snapshot() {
    let scene = with(&Scene::ifs(), "size=150x140 points=6e7");
    let ((gpu, lose), reports) = (testing::doomed_gpu(), Arc::new(Mutex::new(Vec::new())));
    let own = Arc::clone(&reports);
    let options =
        Options::new().checkpoint_after(Some(Duration::ZERO)).on_progress(move |_, done| {
            own.lock().unwrap().push(done);
            if done > 0.2 {
                lose();
            }
        });
    let (summary, picture) = written(&automatic(options, Ok(gpu)), &scene);
    assert!(summary.backend() == Backend::Cpu && picture == written(&cpu(), &scene).1);
    let reports = reports.lock().unwrap();
    assert!(reports.iter().skip_while(|&&done| done <= 0.2).all(|&done| done > 0.0));
}

#[test]
fn devices_share_a_render_and_take_over_from_each_other() {
    for scene in [escape_scene("size=700x500 iterations=300 samples=2"), terrain("size=513")] {
        let (gpus, expected) = ([fresh_gpu(), fresh_gpu()], written(&gpu(), &scene).1);
        assert!(written(&sharing(&gpus), &scene).1 == expected);
        assert!(gpus.iter().all(|gpu| gpu.take_stats().bytes_read_back >= 4 * 64 * 64));

        gpus[0].drop_submission_after(0);
        let (summary, picture) = written(&sharing(&gpus), &scene);
        assert!(picture == expected && summary.backend() == Backend::Gpu);
        assert!(summary.fallback_reason().unwrap().contains("dropped work"));

        gpus[1].drop_submission_after(0);
        assert!(matches!(sharing(&gpus).image(&scene), Err(Error::Device(_))));
    }
}

#[test]
fn a_ring_that_turns_many_times_across_regions_changes_nothing() {
    let scene =
        with(&table_scene("speed-e28"), "size=4300x2400 window=3900,1100,390,150 samples=3");
    let options = Options::new().backend(Backend::Gpu).memory(4 << 20);
    let gpu = fresh_gpu();
    let small = Renderer::with_gpus(options, [Ok(gpu.clone())]).unwrap();
    assert!(small.image(&scene).unwrap() == super::gpu().image(&scene).unwrap());
    assert!(gpu.take_stats().submissions > 20);
}

#[test]
fn a_plan_is_fit_for_use_after_a_call_was_cancelled_with_samples_on_the_device() {
    let (token, is_armed) = (CancelToken::new(), Arc::new(AtomicBool::new(true)));
    let (own, armed) = (token.clone(), Arc::clone(&is_armed));
    let options = Options::new().backend(Backend::Gpu).on_progress(move |stage, done| {
        if stage == Stage::Pixels && done > 0.0 && armed.swap(false, Relaxed) {
            own.cancel();
        }
    });
    let scene = escape_scene("size=1000x700 iterations=300 samples=4");
    let plan = Renderer::with_gpus(options, [Ok(testing::gpu())]).unwrap().plan(&scene).unwrap();
    assert!(matches!(plan.with_cancel(&token).image(scene.window()), Err(Error::Cancelled)));
    assert!(plan.image(scene.window()).unwrap() == gpu().image(&scene).unwrap());
}

#[test]
fn only_finished_pixels_come_back() {
    let gpu = fresh_gpu();
    let deep = with(&table_scene("speed-e28"), "size=333x201 samples=16");
    let fern = with(&Scene::ifs(), "size=333x201 points=3e6 samples=9");
    for scene in [deep, fern] {
        written(&sharing(std::slice::from_ref(&gpu)), &scene);
        let bytes = gpu.take_stats().bytes_read_back as f64 / (333.0 * 201.0);
        assert!((4.0..4.1).contains(&bytes), "{bytes}");
    }
}

#[test]
fn points_are_played_once_however_thin_the_host_s_bands_are() {
    let gpu = fresh_gpu();
    // So many threads leave the bands an eighth of the budget.
    let options = Options::new().backend(Backend::Gpu).threads(32).memory(48 << 20);
    let renderer = Renderer::with_gpus(options, [Ok(gpu.clone())]).unwrap();
    for style in ["samples=1", "samples=1 dot-size=3"] {
        let scene = with(&Scene::ifs(), &format!("size=1400x1000 points=1e6 {style}"));
        assert!(written(&renderer, &scene).1 == written(&cpu(), &scene).1);
        assert_eq!(gpu.take_stats().points_played, 1_000_000);
    }
}
