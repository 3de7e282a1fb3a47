import type { ResponseView } from '../input';
import { holdsFor, outwardMarksOf, type Groups } from './outward-marks';

/** What `publicViewOf` does to properties, for describing a response that is made for these groups. */
export function responseViewOf(groups?: Groups): ResponseView {
  return {
    groups,
    show(Class, property) {
      const marks = outwardMarksOf(Class);
      if (!marks.shows(property, groups)) return undefined;
      const { name = property, transforms } = marks.of(property);
      return { name, isTransformed: transforms.some(({ options }) => holdsFor(options?.groups, groups)) };
    },
  };
}
