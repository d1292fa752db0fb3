//! What all bands of an escape-time image share, on either backend.

use super::direct::Direct;
use super::reference::Reference;
use super::view::View;
use super::{Params, Precision, probe};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::math::Size;
use crate::math::simd::Level;
use std::sync::Arc;

#[derive(Clone)]
pub enum Method {
    Direct(Direct),
    Perturbed(Arc<Reference>),
}

/// A plan is made for f64 whatever the backend, so that all backends agree on the iteration limit
/// and the colours.
#[derive(Clone)]
pub struct Plan {
    pub(super) view: View,
    pub(super) method: Method,
    pub(super) level: Level,
    pub limit: u64,
    /// The search for a limit gave up while a higher one might still change the view.
    pub limit_is_doubtful: bool,
}

impl Plan {
    pub fn new(params: &Params, size: Size, host: Host) -> Result<Self> {
        let view = View::new(params, size);
        match params.iterations {
            Some(limit) => Self::with_limit(view, limit, None, host),
            None => probe::plan_with_fitted_limit(view, host),
        }
    }

    /// The plan for a view that is 2^octaves times as wide, on the same orbits and limit.
    pub fn widened(&self, octaves: u32, host: Host) -> Result<Self> {
        let deeper = match &self.method {
            _ if octaves == 0 => return Ok(self.clone()),
            Method::Direct(_) => None,
            Method::Perturbed(reference) => Some(&**reference),
        };
        Self::with_limit(self.view.widened(octaves), self.limit, deeper, host)
    }

    pub(super) fn with_limit(
        view: View,
        limit: u64,
        deeper: Option<&Reference>,
        host: Host,
    ) -> Result<Self> {
        let method = match Direct::new(&view, Precision::F64) {
            Some(direct) => Method::Direct(direct),
            None if !view.formula().is_polynomial() => {
                return Err(Error::input(
                    "zoom: sin, cos and exp are iterated in 64-bit floats, which cannot place pixels this \
                     close together; lower the zoom or the size. Only polynomials zoom deeply",
                ));
            }
            None => {
                let reference = Reference::new(view.clone(), limit, Precision::F64, deeper, host);
                Method::Perturbed(Arc::new(reference?))
            }
        };
        Ok(Self { view, method, level: host.level, limit, limit_is_doubtful: false })
    }

    /// The same plan, in which direct iteration looks for no cycles. It is for benchmarks.
    pub fn without_early_outs(mut self) -> Self {
        if let Method::Direct(direct) = &mut self.method {
            direct.cycle_tolerance = 0.0;
        }
        self
    }

    pub fn is_direct(&self) -> bool {
        matches!(self.method, Method::Direct(_))
    }

    /// Direct iteration, if it keeps to the bound of this precision.
    pub(super) fn direct(&self, precision: Precision) -> Option<Direct> {
        let direct = Direct::new(&self.view, precision)?;
        let looks_for_cycles =
            !matches!(self.method, Method::Direct(own) if own.cycle_tolerance == 0.0);
        Some(if looks_for_cycles { direct } else { Direct { cycle_tolerance: 0.0, ..direct } })
    }

    /// Changes the limit if the reference orbits serve the new one, and says whether they do.
    pub(super) fn try_limit(&mut self, limit: u64) -> bool {
        if let Method::Perturbed(shared) = &mut self.method {
            match Arc::get_mut(shared) {
                Some(reference) if !reference.cut_short || limit <= reference.length => {
                    reference.set_limit(limit);
                }
                _ => return false,
            }
        }
        self.limit = limit;
        true
    }
}
