import { sketchType } from '../sketch/sketch';
import { T_DIGEST_TYPE_NAME } from './name';
import { TDigest } from './t-digest';

export const T_DIGEST = sketchType(T_DIGEST_TYPE_NAME, TDigest);
