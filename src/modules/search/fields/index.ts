import type { NumberIndex, PlaceIndex, ShapeIndex, TagIndex, VectorIndex } from '../index/contents';
import type { Field, GeoField, NumericField, ShapeField, TagField, TextField, VectorField } from '../schema/schema';
import { Numbers } from './numbers';
import { Places } from './places';
import { Shapes } from './shapes/shapes';
import { Tags } from './tags';
import { Vectors } from './vectors';

export type AnyFieldIndex = TagIndex | NumberIndex | PlaceIndex | ShapeIndex | VectorIndex;

/** Text fields have none of their own, since they share one index. */
export function createFieldIndex(field: TagField): TagIndex;
export function createFieldIndex(field: NumericField): NumberIndex;
export function createFieldIndex(field: GeoField): PlaceIndex;
export function createFieldIndex(field: ShapeField): ShapeIndex;
export function createFieldIndex(field: VectorField): VectorIndex;
export function createFieldIndex(field: Exclude<Field, TextField>): AnyFieldIndex;
export function createFieldIndex(field: Exclude<Field, TextField>): AnyFieldIndex {
  switch (field.type) {
    case 'TAG':
      return new Tags(field);
    case 'NUMERIC':
      return new Numbers();
    case 'GEO':
      return new Places();
    case 'GEOSHAPE':
      return new Shapes(field.coordinates);
    case 'VECTOR':
      return new Vectors(field);
  }
}
