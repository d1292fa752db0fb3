//! The workloads of `romanesco bench` under Criterion, on the CPU and on the best adapter.
//!
//!     cargo bench --bench kernels [-- FILTER]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use romanesco::workloads::{ALL, Trial};
use romanesco::{Backend, Options, Renderer};
use std::time::Duration;

fn kernels(criterion: &mut Criterion) {
    for (device, backend) in [("cpu", Backend::Cpu), ("gpu", Backend::Gpu)] {
        let renderer = Renderer::new(Options::new().backend(backend)).expect("a renderer");
        for workload in ALL.iter().filter(|workload| workload.runs_on(&renderer)) {
            let mut trial = workload.prepare(&renderer).expect(workload.name);
            let work = trial
                .run()
                .and_then(|()| trial.check())
                .expect(workload.name)
                .expect("a right result");
            let mut group = criterion.benchmark_group(device);
            group.throughput(Throughput::Elements(work.done)).sample_size(10);
            group.warm_up_time(Duration::from_secs(1)).sampling_mode(criterion::SamplingMode::Flat);
            group.bench_function(workload.name, |bencher| {
                bencher.iter(|| trial.run().expect("a run"))
            });
        }
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
