import type { Report } from '../report';
import type { Subject } from './subject';

const CHECKS: ((subject: Subject, report: Report) => void)[] = [];

export function checkProgram(subject: Subject, report: Report): void {
  for (const check of CHECKS) check(subject, report);
}
