//! Progress reports.

/// A part of a render that reports its own progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Iterating the reference orbit of a deep zoom in big numbers.
    ReferenceOrbit,
    /// Computing the image.
    Pixels,
    /// Eroding terrain.
    Eroding,
    /// Making the frames of a film.
    Frames,
    /// Reported once, when there is an earlier run's work to go on from.
    Resuming,
    /// Checking the parts that are to be merged.
    Checking,
    /// Growing a dendrite.
    Growing,
    /// Looking for a place to zoom, or for maps.
    Searching,
    /// Running benchmarks.
    Measuring,
    /// Checking pixels against the definition of the fractal.
    Settling,
}

#[cfg(feature = "cli")]
impl Stage {
    /// What a progress bar calls it.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::ReferenceOrbit => "reference orbit",
            Self::Pixels | Self::Resuming => "pixels",
            Self::Measuring => "measuring",
            Self::Searching => "searching",
            Self::Growing => "growing",
            Self::Eroding => "eroding",
            Self::Frames => "frames",
            Self::Checking => "checking parts",
            Self::Settling => "settling",
        }
    }
}

/// Hears the fraction of one piece of work that is done, from any thread.
pub(crate) type ProgressFn<'a> = &'a (dyn Fn(f64) + Sync);

/// Hears which stage is running and the fraction of it that is done, from any thread.
pub(crate) type StageFn<'a> = &'a (dyn Fn(Stage, f64) + Sync);
