import { Controller } from '@nestjs/common';
import { z } from 'zod';
import {
  Endpoint,
  idSchema,
  ownerOf,
  pageOf,
  pageQuery,
  reaches,
  routesOf,
  type Caller,
  type Input,
  type Output,
} from '#libs/api';
import {
  Cuts,
  cutSchema,
  Directory,
  Effects,
  effectSchema,
  Episodes,
  fail,
  reviewActionSchema,
  reviewDetailsSchema,
  ReviewEntity,
  Reviews,
  reviewSchema,
  type Command,
  type Review,
} from '#libs/directory';
import { Failure, found } from '#libs/failures';

const route = routesOf('Reviews', ownerOf(ReviewEntity), ['ownership', 'people']);

const listReviews = route('GET /reviews', 'listReviews', 'List reviews, oldest first', {
  access: 'filtered',
  several: 'ascending',
  query: z.strictObject({
    ...pageQuery,
    organizationId: idSchema.optional(),
    connectionId: idSchema.optional(),
    userId: idSchema.optional(),
    status: reviewSchema.shape.status.optional(),
    type: reviewSchema.shape.type.optional(),
  }),
  response: pageOf(reviewDetailsSchema),
});

const getReview = route('GET /reviews/:id', 'getReview', 'Read a review', { response: reviewDetailsSchema });

const listCuts = route(
  'GET /reviews/:id/cuts',
  'listCuts',
  'List who was cut in the episode of a mass_deprovisioning review',
  {
    query: z.strictObject(pageQuery),
    response: pageOf(cutSchema),
  },
);

const resolveReview = route('POST /reviews/:id/resolve', 'resolveReview', 'Resolve a review', {
  response: reviewSchema,
  body: z.strictObject({
    action: reviewActionSchema,
    userId: idSchema
      .optional()
      .describe("With `link`: which of the review's two records. Unset: its `userId`."),
  }),
});

const resolveReviews = route(
  'POST /reviews/resolve',
  'resolveReviews',
  'Resolve many reviews with one action',
  {
    access: 'caller',
    body: z.strictObject({ ids: z.array(idSchema).min(1).max(1000), action: reviewActionSchema }),
    response: z.object({
      data: z.array(
        z.object({
          id: idSchema,
          review: reviewSchema.nullable(),
          error: z.object({ code: z.string(), detail: z.string() }).nullable(),
        }),
      ),
    }),
  },
);

const previewResolution = route(
  'POST /reviews/preview',
  'previewResolution',
  'Report what resolving these reviews would do',
  {
    access: 'caller',
    readOnly: true,
    body: resolveReviews.body.extend({ userId: resolveReview.body.shape.userId }),
    response: effectSchema.extend({
      refused: z.array(z.object({ id: idSchema, code: z.string(), detail: z.string() })),
    }),
  },
);

type Choice = Input<typeof resolveReview>['body'];
type Resolution = Command<'resolveReview' | 'resolveEpisode'>;

@Controller()
export class ReviewsController {
  constructor(
    private readonly reviews: Reviews,
    private readonly directory: Directory,
    private readonly cuts: Cuts,
    private readonly episodes: Episodes,
  ) {}

  @Endpoint(listReviews)
  list({ query }: Input<typeof listReviews>): Output<typeof listReviews> {
    return this.reviews.list(query);
  }

  @Endpoint(getReview)
  get({ params, caller }: Input<typeof getReview>): Output<typeof getReview> {
    return this.reviews.details(caller.organizationId, params.id);
  }

  @Endpoint(listCuts)
  async listCuts({ params, query, caller }: Input<typeof listCuts>): Output<typeof listCuts> {
    const { organizationId, id } = await this.reviews.get(caller.organizationId, params.id);
    return this.cuts.list(organizationId, id, query);
  }

  @Endpoint(resolveReview)
  resolve({ params, body, caller }: Input<typeof resolveReview>): Output<typeof resolveReview> {
    return this.resolveOne(params.id, body, caller);
  }

  /** Each review is a transaction of its own, so one that cannot be resolved holds up no other. */
  @Endpoint(resolveReviews)
  async resolveMany({
    body: { ids, action },
    caller,
  }: Input<typeof resolveReviews>): Output<typeof resolveReviews> {
    const data: Awaited<Output<typeof resolveReviews>>['data'] = [];
    for (const id of new Set(ids)) {
      try {
        data.push({ id, review: await this.resolveOne(id, { action }, caller), error: null });
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        data.push({ id, review: null, error: { code: error.code, detail: error.message } });
      }
    }
    return { data };
  }

  /** An organization's reviews are tried together, so that each sees what the earlier ones would do. */
  @Endpoint(previewResolution)
  async preview({
    body: { ids, ...choice },
    caller,
  }: Input<typeof previewResolution>): Output<typeof previewResolution> {
    const { effect, watch } = new Effects();
    const refused: Awaited<Output<typeof previewResolution>>['refused'] = [];
    const refuse = (id: string, { code, message }: Failure): unknown =>
      refused.push({ id, code, detail: message });
    const byOrganization = new Map<string, Resolution[]>();
    for (const id of new Set(ids)) {
      const [organizationId, command] = await this.commandFor(id, choice, caller);
      byOrganization.set(organizationId, [...(byOrganization.get(organizationId) ?? []), command]);
    }
    for (const [organizationId, commands] of byOrganization) {
      const outcomes = await this.directory.apply(organizationId, commands, { dryRun: true, watch });
      for (const [at, outcome] of outcomes.entries()) {
        const { reviewId } = commands[at]!;
        if (outcome instanceof Failure) refuse(reviewId, outcome);
        else if (outcome.resolution === 'obsolete')
          refuse(reviewId, fail('review_closed', 'The cause of this review has gone away.'));
      }
    }
    return { ...effect, refused };
  }

  private async commandFor(
    reviewId: string,
    choice: Choice,
    caller: Caller,
  ): Promise<[organizationId: string, Resolution]> {
    const review = await this.reviews.get(null, reviewId);
    const { organizationId } = found(reaches(caller, review.organizationId) ? review : undefined, 'review');
    const type = review.type === 'mass_deprovisioning' ? 'resolveEpisode' : 'resolveReview';
    return [organizationId, { type, reviewId, ...choice, actor: caller.actor }];
  }

  private async resolveOne(reviewId: string, choice: Choice, caller: Caller): Promise<Review> {
    const [organizationId, command] = await this.commandFor(reviewId, choice, caller);
    if (command.type === 'resolveEpisode') return this.episodes.resolve(organizationId, command);
    const review = await this.directory.applyOne(organizationId, command);
    if (review.resolution === 'obsolete')
      throw fail('review_closed', 'The cause of this review has gone away, so it was closed.');
    return review;
  }
}
