// Package klnmf factorises a nonnegative matrix X as WH, with W and H nonnegative.
// The common case is one call, on a dense or sparse matrix of either precision:
//
//	res, err := klnmf.Fit(ctx, x, 20, klnmf.Options{})
//
// # A map of the API
//
// To fit:
//   - [Fit] gives a [Result]. [Options] has the solver, the start, penalties, missing values and fixed components.
//   - [Entries] builds a matrix from labels and counts.
//   - A [Learner] fits rows that come in batches, however many, or updates a model with them.
//
// To choose the settings:
//   - [ChooseRank] picks a rank by held-out entries.
//   - [ChooseShrink] picks the shrinkage, which a fit needs in order to predict.
//   - [EstimateWeights] gives [Weights] for counts that vary more than Poisson's.
//   - [ChooseMinVolume] weighs [MinVolume], which gives one answer where components overlap. It is a [Penalty], as your own can be.
//
// To tell which components to trust:
//   - [FitConsensus] finds those that many fits agree on.
//   - [Combine] and [Resample] are its parts, for fits that are made elsewhere.
//
// To use components that are already known:
//   - [Attribute] finds which of them each row has.
//
// To use a fit:
//   - [Result.Model] or [NewModel] gives a [Model], which [Model.Save] and [Load] store.
//   - [Model.Transform] applies it to new rows, which [Model.Align] lines up by label.
//   - [Model.Score] and [Model.ScoreEntries] also say how unusual each row is.
//   - [Model.Predict], [Model.Recommend], [Model.Topics] and [Model.DistinctiveColumns] read answers off it.
//   - [Model.WithOptions], [Model.WithColumns] and [Model.WithComponents] give changed copies.
//
// Bad input gives an [*EntryError], an [*OptionError], or an error that wraps one such as [ErrShape].
// Nothing here prints, changes its inputs or leaves a goroutine running.
//
// # The method
//
// A fit minimises the Kullback–Leibler divergence
//
//	D(X, WH) = Σ x·log(x/y) − x + y    over the entries x of X and y of WH.
//
// That is the Poisson likelihood, and suits counts, ratings, spectra and images.
//
// [MMBPG] and [MMBPGe] are the methods of Takahashi, Tanaka and Ikeda (arXiv:2405.11185). The default
// solver, [JMMe], is this package's extension of them. It is much faster. In exact arithmetic, every
// limit point of its best points meets the KKT conditions for a minimum, up to the floors that keep
// the entries positive.
package klnmf
