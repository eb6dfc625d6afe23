// Package klnmf factorises a nonnegative matrix X as WH, with W and H
// nonnegative, under the Kullback–Leibler divergence
//
//	D(X, WH) = Σ x·log(x/y) − x + y    over the entries x of X and y of WH.
//
// That is the Poisson likelihood, and suits counts, ratings, spectra and images.
// The common case is one call, on a dense or sparse matrix of either precision:
//
//	res, err := klnmf.Fit(ctx, x, 20, klnmf.Options{})
//
// [Result.Model] turns a fit into a [Model], which can be applied to new rows,
// queried and saved. [ChooseRank] picks a rank by held-out divergence, and
// [FitConsensus] tells which components to trust. To predict, see [ChooseShrink].
// A [Learner] fits rows that come in batches, however many.
//
// [MMBPG] and [MMBPGe] are the methods of Takahashi, Tanaka and Ikeda
// (arXiv:2405.11185). The default solver, [JMMe], is this package's extension
// of them. It is much faster, and in exact arithmetic every limit point of its
// best points meets the KKT conditions.
//
// Nothing here prints, changes its inputs or leaves a goroutine running.
package klnmf
