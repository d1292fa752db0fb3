//! The options and scripts of the two Slurm jobs.

use crate::choice::Choice;
use crate::cli::cache_flags::Folder;
use crate::cli::settings::{self, FILM_FLAGS};
use crate::error::{Error, Result};
use crate::family::Wants;
use crate::io::shell::{here_document, quote, quote_all};
use crate::render::{Backend, Task};
use crate::shard::Keep;
use clap::ArgMatches;
use std::path::Path;

/// The options of sbatch that are also flags of ours. Any other goes after `--`.
pub const SBATCH_OPTIONS: [&str; 11] = [
    "gres",
    "gpus",
    "cpus-per-task",
    "mem",
    "time",
    "partition",
    "account",
    "qos",
    "constraint",
    "reservation",
    "job-name",
];

/// How often a task that was killed or met a failure puts itself back in the queue.
const RESTARTS: u32 = 3;

/// Stands for the array's number in the merge's options.
const ARRAY: &str = "$array";

fn absolute(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path).map_err(|error| Error::io(path, error))?;
    let unusable = |_| Error::input("a job script can only hold names in UTF-8").at(path.display());
    absolute.into_os_string().into_string().map_err(unusable)
}

/// The options and the script of one job.
pub struct Job {
    pub options: Vec<String>,
    pub script: String,
}

pub struct Submission {
    /// Holds the plan, the parts and the logs.
    pub folder: String,
    /// Starts a command line that renders a file with the film's and the cache's flags: up to the file, and after.
    render: [String; 2],
    pub array: Job,
    pub merge: Job,
}

impl Submission {
    pub fn new(matches: &ArgMatches, task: &Task, shards: usize, wants: Wants) -> Result<Self> {
        let given = |names: &[&str]| -> Vec<String> {
            let flags = |name| {
                settings::texts(matches, name)
                    .into_iter()
                    .map(move |value| format!("--{name}={value}"))
            };
            names.iter().copied().flat_map(flags).collect()
        };
        let outputs = settings::paths(matches, "output");
        let outputs: Vec<String> =
            outputs.iter().map(|path| absolute(path)).collect::<Result<_>>()?;
        let program =
            std::env::current_exe().map_err(|error| Error::io("romanesco".as_ref(), error))?;
        let (program, folder) = (quote(&absolute(&program)?), format!("{}.shards", outputs[0]));
        let command = if task.film.is_some() { "zoom" } else { "render" };
        let mut shared = [given(&FILM_FLAGS), given(&["cache-limit", "cache-after"])].concat();
        match Folder::given(matches) {
            Some(Folder::Off) => shared.push("--cache=off".to_owned()),
            Some(Folder::Usual) => shared.push("--cache=auto".to_owned()),
            // The tasks run in another folder.
            Some(Folder::Named(path)) => shared.push(format!("--cache={}", absolute(&path)?)),
            None => {}
        }
        let render = [format!("{program} {command}"), quote_all(&shared)];

        // Without task affinity, a task sees all of a node's cores.
        let threads = match given(&["threads"]) {
            threads if threads.is_empty() => r#" --threads="$SLURM_CPUS_ON_NODE""#.to_owned(),
            threads => quote_all(&threads),
        };
        let keep = Keep::NAMES
            .iter()
            .find(|(_, kept)| {
                (kept.wants().field, kept.wants().image) == (wants.field, wants.image)
            })
            .filter(|_| task.film.is_none())
            .map_or(String::new(), |(name, _)| format!(" --keep={name}"));
        let mut device = vec!["backend", "adapter", "precision", "memory", "checkpoint"];
        if settings::backend(matches)? == Backend::Cpu {
            // Every task would refuse the pair.
            device.retain(|name| *name != "adapter");
        }
        let device = quote_all(&given(&device));
        let shard = format!(
            r#"{} plan{} --shard="$SLURM_ARRAY_TASK_ID/{shards}"{keep}{device}{threads} -o "$SLURM_ARRAY_TASK_ID.part""#,
            render[0], render[1]
        );
        let parts = format!("$(seq -f %.0f.part 0 {})", shards - 1);
        let targets: String = outputs.iter().map(|path| format!(" -o {}", quote(path))).collect();
        let merge = format!(
            "{program} merge {parts}{targets}{}{threads} && rm plan {parts}",
            quote_all(&given(&["memory"]))
        );

        let extra = matches.get_many::<String>("sbatch").unwrap_or_default().cloned();
        let passed: Vec<String> = given(&SBATCH_OPTIONS).into_iter().chain(extra).collect();
        let options = |own: &[&str], passed: Vec<String>| {
            let common = ["--parsable", "--requeue", "--output=/dev/null"];
            common.iter().chain(own).map(|&option| option.to_owned()).chain(passed).collect()
        };
        let array = format!("--array=0-{}", shards - 1);
        let waits = dependency_on(ARRAY);
        Ok(Self {
            array: Job {
                options: options(&["--job-name=romanesco", &array], passed.clone()),
                script: script(&folder, r#""$SLURM_ARRAY_TASK_ID.log""#, &shard),
            },
            merge: Job {
                options: options(
                    &["--job-name=romanesco-merge", "--kill-on-invalid-dep=yes", &waits],
                    without_gpus(passed),
                ),
                script: script(&folder, "merge.log", &merge),
            },
            folder,
            render,
        })
    }

    /// Once the array has its number.
    pub fn merge_options(&self, array: &str) -> Vec<String> {
        let resolved = |option: &String| {
            if *option == dependency_on(ARRAY) { dependency_on(array) } else { option.clone() }
        };
        self.merge.options.iter().map(resolved).collect()
    }

    /// A script that does what `submit` does.
    pub fn dry_run(&self, task: &Task) -> String {
        let (folder, [program, flags]) = (quote(&self.folder), &self.render);
        let sbatch = |job: &Job| format!("sbatch{}", quote_all(&job.options));
        let merge = sbatch(&self.merge).replacen(&format!("{ARRAY}'"), &format!("'\"{ARRAY}\""), 1);
        [
            format!("#!/bin/sh\nset -e\nmkdir -p {folder}\ncd {folder}\n"),
            here_document("cat >scene.toml", &task.scene.to_toml()),
            format!("{program} scene.toml{flags} --backend=cpu --save-plan=plan\n"),
            here_document(&format!("{} >array-id", sbatch(&self.array)), &self.array.script),
            "array=$(cut -d';' -f1 array-id)\n".to_owned(),
            here_document(&merge, &self.merge.script),
        ]
        .concat()
    }
}

fn dependency_on(array: &str) -> String {
    format!("--dependency=afterok:{array}")
}

/// The merge needs no GPU, and would wait for one and then hold it.
fn without_gpus(options: Vec<String>) -> Vec<String> {
    let mut dropping = false;
    let is_kept = |word: &String| {
        if word.starts_with('-') {
            dropping = word.starts_with("-G")
                || word
                    .split('=')
                    .next()
                    .is_some_and(|name| name.contains("gres") || name.contains("gpu"));
        }
        !dropping
    };
    options.into_iter().filter(is_kept).collect()
}

/// The script opens its own log, as Slurm would read `%` and `\` in the folder's name as patterns.
fn script(folder: &str, log: &str, command: &str) -> String {
    format!(
        r#"#!/bin/sh
cd {} || exit
exec >>{log} 2>&1
{command}
status=$?
# After a kill or a failure of the device or the disk, go on from the checkpoint.
if [ "$status" = 137 ] || [ "$status" = 3 ]; then
    job=${{SLURM_ARRAY_TASK_ID:+${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID}}
    [ "${{SLURM_RESTART_COUNT:-0}}" -ge {RESTARTS} ] || scontrol requeue "${{job:-$SLURM_JOB_ID}}"
fi
exit "$status"
"#,
        quote(folder)
    )
}
