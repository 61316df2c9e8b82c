//! The kinds of evidence, as users see them.

choice! {
    /// What a link's probability chiefly rests on.
    Evidence {
        /// Terms of the target's sparse equation.
        Equation,
        /// An RBF model of the target, where its equation has no term for the source.
        Rbf,
        /// The source's earlier values in a linear model.
        Autoregression,
        /// Dependence within a step.
        SameStep,
        /// A knockout or a knockdown of the source.
        Forcing,
        /// The user's word.
        Known,
    }
}

/// Each judge's log Bayes factor for a link; none where it had no weight.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Factors {
    pub equation: Option<f32>,
    pub rbf: Option<f32>,
    pub autoregression: Option<f32>,
    /// With the prior odds of such a dependence, over those of one source among all.
    pub within_step: Option<f32>,
    pub skew: Option<f32>,
    pub state_space: Option<f32>,
}

/// All that the calibration is told of a link. None of it depends on the calibration's coefficients.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Features {
    #[serde(flatten)]
    pub factors: Factors,
    /// The log of the autoregression's mean square error over the equation's.
    pub autoregression_error: f32,
    /// How far it can see links like this one.
    pub autoregression_reach: f32,
    /// The share of the link's gain that the other sources take from it, by their innovations or by a slight lag.
    pub indirect: f32,
    /// The log odds that a dependence within a step runs this way.
    pub direction: f32,
    /// From 0 to 1: how far the state-space model leaves such a dependence standing.
    pub within_step_weight: f32,
    /// From 0 to 1: how far the record is one of skewed inputs and links faster than the sampling.
    pub skew_weight: f32,
    /// From 0 to 1, by its fit.
    pub state_space_weight: f32,
    /// Whether that model found something that the other judges lack, such as a sensor's fault.
    pub has_an_instrument: bool,
    /// `-ln(1 - R²)` of the target's equation, less on a record too short to show a slightly wrong shape.
    pub precision: f32,
    /// From 0 to 1: how far the record's correlations lead or lag.
    pub time_order: f32,
    pub pairs: f32,
    /// The log odds that it loses for what the run's checks found.
    pub caution: f32,
    /// Rate laws temper their own odds.
    pub is_of_rate_law: bool,
    /// Whether it stands for a link either way.
    pub is_either_way: bool,
}
