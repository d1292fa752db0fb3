//! Plans that the caller keeps: windows, threads, nearby views and repainting.

use super::*;
use rayon::prelude::*;
use romanesco::families::escape::{Colouring, Mandelbrot};
use romanesco::{Channel, Error, Plan, Precision, Stage, Window};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn cut<T: Clone>(all: &[T], width: u32, channels: usize, window: Window) -> Vec<T> {
    let rows = all.chunks(width as usize * channels).skip(window.y as usize);
    let rows = rows.take(window.height as usize);
    rows.flat_map(|row| &row[window.x as usize * channels..][..window.width as usize * channels])
        .cloned()
        .collect()
}

/// A renderer, and how often it has reported progress on a reference orbit.
fn counting_orbits(backend: Backend) -> (Renderer, Arc<AtomicUsize>) {
    let reports = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&reports);
    let options = Options::new().backend(backend).on_progress(move |stage, _| {
        counter.fetch_add(usize::from(stage == Stage::ReferenceOrbit), Relaxed);
    });
    (Renderer::new(options).unwrap(), reports)
}

#[test]
fn windows_from_many_threads_are_those_of_the_whole_image() {
    let windows = [(0, 0, 61, 47), (13, 5, 27, 31), (60, 46, 1, 1), (0, 20, 61, 3), (30, 0, 2, 47)];
    let windows = windows.map(|(x, y, width, height)| Window::new(x, y, width, height));
    for renderer in both_backends() {
        for words in [
            "mandelbrot re=0 im=1 zoom=1e40 samples=4",
            "julia method=backward points=2e4",
            "ifs points=3e4",
            "terrain erode=5 paint=normal",
            "terrain view=perspective grid=33",
            "clouds",
            "dendrite particles=300",
        ] {
            let scene = scene(&format!("{words} size=61x47"));
            let folder = tempfile::tempdir().unwrap();
            renderer.write(&scene, [folder.path().join("a.png")]).unwrap();
            let (written, whole) =
                (read_png(folder.path().join("a.png")), renderer.field(&scene).unwrap());
            let plan = renderer.plan(&scene).unwrap();
            windows.par_iter().chain(&windows).for_each(|&window| {
                let image = plan.image(window).unwrap();
                assert!(image.to_u8() == cut(&written, 61, image.channels(), window), "{words}");
                let field = plan.field(window).unwrap();
                assert_eq!(field.window(), window);
                assert_eq!(
                    field.counts(),
                    whole.counts().map(|all| cut(all, 61, 1, window)).as_deref()
                );
                assert_eq!(
                    field.hits(),
                    whole.hits().map(|all| cut(all, 61, 1, window)).as_deref()
                );
                assert_eq!(
                    field.heights(),
                    whole.heights().map(|all| cut(all, 61, 1, window)).as_deref()
                );
            });
            for outside in
                [Window::new(60, 0, 2, 1), Window::new(0, 0, 0, 1), Window::new(u32::MAX, 0, 9, 9)]
            {
                assert!(
                    matches!(plan.image(outside), Err(Error::Input(text)) if text.contains("window"))
                );
            }
        }
    }
}

#[test]
fn the_reference_orbit_is_computed_once() {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let (renderer, reports) = counting_orbits(backend);
        let plan = renderer.plan(&scene("mandelbrot re=0 im=1 zoom=1e300 size=200x200")).unwrap();
        let after_planning = reports.load(Relaxed);
        assert!(after_planning > 0);
        for corner in [0, 90, 180] {
            plan.image(Window::new(corner, corner, 20, 20)).unwrap();
            plan.field(Window::new(corner, 0, 20, 20)).unwrap();
        }
        let beside = scene("mandelbrot re=3e-300 im=1 zoom=3e300 size=200x200");
        plan.nearby(&beside).unwrap().field(Window::new(0, 0, 20, 20)).unwrap();
        assert_eq!(reports.load(Relaxed), after_planning, "{renderer}");
    }
}

/// Every count whose margin reaches the bound must be the exact one. Gives how many were so held.
fn check_against_the_definition(renderer: &Renderer, plan: &Plan) -> usize {
    let bound = if renderer.backend() == Backend::Gpu { 1e-2 } else { 1e-4 };
    let field = plan.field(plan.scene().window()).unwrap();
    let pixels = field.counts().unwrap().par_iter().enumerate().step_by(7);
    let held = pixels.filter(|&(index, &count)| {
        let (x, y) = (index as u32 % field.width(), index as u32 / field.width());
        let exact = renderer.exact_count(plan.scene(), x, y).unwrap();
        assert!(exact.margin < bound || exact.count == count, "{x},{y}: {count} for {exact:?}");
        exact.margin >= bound && count > 0
    });
    held.count()
}

#[test]
fn a_nearby_view_takes_the_orbit_and_keeps_exact_counts() {
    let tiny = |digits: &str, zeros: usize| format!("0.{}{digits}", "0".repeat(zeros));
    let spiral = table::tables().into_iter().find(|table| table.name == "speed-e28").unwrap();
    let spiral = Mandelbrot::try_from(Scene::from_toml(&spiral.scene).unwrap()).unwrap();
    // This changes the 28th digit, which moves the view by about its height.
    let moved_spiral = spiral.re().to_string().replace("83670418", "83670448");
    let (im, zoom) = (spiral.im(), spiral.zoom());
    let ship = "mandelbrot formula=burning-ship iterations=3000";
    let cases = [
        (
            "mandelbrot im=1 iterations=3000".to_owned(),
            "re=0 zoom=1e400".to_owned(),
            "re=-7e-400 zoom=2e400 rotate=30".to_owned(),
        ),
        (
            "mandelbrot im=1".to_owned(),
            "re=0 zoom=1e60".to_owned(),
            "re=2e-63 zoom=1e63".to_owned(),
        ),
        (
            "mandelbrot im=1".to_owned(),
            "re=0 zoom=1e60".to_owned(),
            "re=9e-60 zoom=1e59".to_owned(),
        ),
        (
            "julia c=0,1 re=0 iterations=3000".to_owned(),
            "im=0 zoom=1e50".to_owned(),
            format!("im={} zoom=1e50", tiny("3", 49)),
        ),
        (
            format!("{ship} re=-2"),
            "im=0 zoom=1e50".to_owned(),
            format!("im=-{} zoom=3e50", tiny("1", 49)),
        ),
        (
            format!("mandelbrot im={im} zoom={zoom} iterations={}", spiral.iterations().unwrap()),
            format!("re={}", spiral.re()),
            format!("re={moved_spiral}"),
        ),
    ];
    for renderer in both_backends() {
        for (shared, first, second) in &cases {
            let [first, second] =
                [first, second].map(|own| scene(&format!("{shared} {own} size=24x16")));
            let plan = renderer.plan(&first).unwrap();
            let nearby = plan.nearby(&second).unwrap();
            assert!(nearby.reuses_orbit() && !plan.reuses_orbit(), "{shared} on {renderer}");
            assert!(check_against_the_definition(&renderer, &nearby) > 5, "{shared} on {renderer}");
            assert_ne!(nearby.field(second.window()).unwrap(), plan.field(first.window()).unwrap());
        }
    }
}

#[test]
fn a_view_out_of_reach_is_planned_afresh() {
    let renderer =
        Renderer::new(Options::new().backend(Backend::Cpu).precision(Precision::F64)).unwrap();
    let plan = renderer.plan(&scene("mandelbrot re=0 im=1 zoom=1e60 size=24x16")).unwrap();
    for words in [
        "mandelbrot re=1e-50 im=1 zoom=1e60",
        "mandelbrot re=0 im=1 zoom=1e90",
        "mandelbrot re=0 im=1 zoom=1e60 formula=burning-ship",
        "mandelbrot re=0 im=1 zoom=1e60 power=3",
        "julia c=0,1 re=0 im=1 zoom=1e60",
        "terrain",
    ] {
        let other = scene(&format!("{words} size=24x16"));
        let nearby = plan.nearby(&other).unwrap();
        assert!(!nearby.reuses_orbit(), "{words}");
        assert_eq!(nearby.field(other.window()).unwrap(), renderer.field(&other).unwrap());
    }
}

#[test]
fn a_field_has_the_fraction_and_the_distance() {
    // For c = 0 the set is the unit circle and z_n = z^(2^n), so both have closed forms.
    for renderer in both_backends() {
        let field = renderer
            .field(&scene("julia c=0,0 re=0 im=0 zoom=1 size=40x40 iterations=99"))
            .unwrap();
        let names: Vec<_> = field.channels().map(|(name, _)| name).collect();
        assert_eq!(names, ["counts", "fractions", "distances"]);
        assert_eq!(field.channel("fractions"), field.fractions().map(Channel::Floats));
        assert_eq!(field.channel("heights"), None);
        let mut smooth_offsets = Vec::new();
        for index in 0..1600 {
            let [x, y] = [index % 40, index / 40].map(|at| (at as f64 - 19.5) / 10.0);
            let (radius, count) = (x.hypot(y), field.counts().unwrap()[index]);
            let [across, down] = field.distances().unwrap()[index].map(f64::from);
            assert_eq!(count == 0, radius < 1.0);
            if count > 0 {
                let smooth = count as f64 + f64::from(field.fractions().unwrap()[index]);
                smooth_offsets.push(smooth + radius.ln().log2());
                let pixels = 10.0 * radius * radius.ln();
                assert!(
                    (across - pixels * x / radius).hypot(down - pixels * y / radius)
                        < 1e-2 * pixels
                );
            }
        }
        assert!(smooth_offsets.iter().all(|offset| (offset - smooth_offsets[0]).abs() < 1e-3));
    }
}

#[test]
fn a_repainted_field_is_the_picture_of_the_new_colours() {
    let view = Mandelbrot::builder().re(0).im(1).zoom("1e30").size(90, 60).build().unwrap();
    let window = Window::new(20, 10, 50, 40);
    for backend in [Backend::Cpu, Backend::Gpu] {
        let iterated = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&iterated);
        let options = Options::new().backend(backend).on_progress(move |_, _| {
            counter.fetch_add(1, Relaxed);
        });
        let renderer = Renderer::new(options).unwrap();
        let plan = renderer.plan(&view).unwrap();
        let field = plan.field(window).unwrap();
        for builder in [
            view.to_builder().palette("ember").offset(0.3),
            view.to_builder().colouring(Colouring::Distance).shading(0.2),
            view.to_builder().slope(1.0).light_angle(10).period(7),
        ] {
            let (recoloured, before) = (builder.build().unwrap(), iterated.load(Relaxed));
            let repainted = plan.repaint(&field, &recoloured).unwrap();
            assert_eq!(iterated.load(Relaxed), before);
            let rendered = renderer.plan(&recoloured).unwrap().image(window).unwrap();
            // A GPU paints for itself, to within half a level in 255 here.
            let tolerance = if backend == Backend::Gpu { 128 } else { 0 };
            let mut pairs = repainted.as_u16().iter().zip(rendered.as_u16());
            assert!(pairs.all(|(a, b)| a.abs_diff(*b) <= tolerance));
            assert!(repainted != plan.image(window).unwrap());
        }
        let moved = view.to_builder().zoom("2e30").build().unwrap();
        let heights = renderer.field(&scene("terrain size=9")).unwrap();
        assert!(
            plan.repaint(&field, &moved).is_err() && plan.repaint(&field, &Scene::ifs()).is_err()
        );
        assert!(plan.repaint(&heights, &view).is_err());
    }
}
