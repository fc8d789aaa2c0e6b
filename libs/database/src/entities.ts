import { EntitySchema, type EntitySchemaOptions } from 'typeorm';

export const entities: EntitySchema[] = [];

/** Declares a TypeORM entity in the lib that owns its table. The table itself comes from a migration. */
export function defineEntity<Row>(options: EntitySchemaOptions<Row>): EntitySchema<Row> {
  const entity = new EntitySchema<Row>(options);
  entities.push(entity as EntitySchema);
  return entity;
}
