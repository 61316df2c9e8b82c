//! The kinds of evidence, as users see them.

choice! {
    /// What a link's probability chiefly rests on.
    Evidence {
        /// Terms of the target's sparse equation.
        Equation,
        /// An RBF model of the target, where its equation has no term for the source.
        Rbf,
        /// The source's earlier values in a dense linear model.
        Autoregression,
        /// Dependence within a step.
        SameStep,
        /// A knockout or a knockdown of the source.
        Forcing,
        /// The user's word.
        Known,
    }
}
