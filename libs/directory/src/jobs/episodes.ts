import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Jobs } from '#libs/jobs';
import type { Command } from '../command-list.js';
import { FINISH_EPISODE } from '../commands/episode.js';
import { Directory } from '../directory.js';
import type { Review } from '../reads/review-schemas.js';
import { Reviews } from '../reads/reviews.js';

/** Resolves a brake's episode. A large one takes many short transactions, which a job finishes if its request cannot. */
@Injectable()
export class Episodes implements OnModuleInit {
  constructor(
    private readonly jobs: Jobs,
    private readonly directory: Directory,
    private readonly reviews: Reviews,
  ) {}

  onModuleInit(): void {
    this.jobs.handleInBatches(FINISH_EPISODE, (organizationId, { jobId }) =>
      this.step(organizationId, jobId),
    );
  }

  async resolve(organizationId: string, command: Command<'resolveEpisode'>): Promise<Review> {
    const { jobId, ...review } = await this.directory.applyOne(organizationId, command);
    if (!jobId) return review;
    while (await this.step(organizationId, jobId));
    return this.reviews.get(organizationId, review.id);
  }

  private step(organizationId: string, jobId: string): Promise<boolean> {
    return this.directory.applyOne(organizationId, { type: 'continueEpisode', jobId }, { inTurn: true });
  }
}
