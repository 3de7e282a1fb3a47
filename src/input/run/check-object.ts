import { isThenable } from '../../async';
import type { Data, ObjectCheck, Plan } from '../plan/plan';
import type { Report } from '../validators';
import { sentName } from './check-field';
import type { Run } from './run';

/** Runs the self-checks and validators of an object whose properties have passed. */
export function checkObject(plan: Plan, given: object, input: Data | undefined, run: Run): void {
  if (plan.checks.length === 0) return;
  // An instance may hold plain data in a class's place, and a check may call that class's methods.
  const object: object =
    given instanceof plan.Class ? given : Object.create(plan.Class.prototype, Object.getOwnPropertyDescriptors(given));
  for (const check of plan.checks) {
    const reason = `the check ${check.name} of ${plan.Class.name}`;
    const start = (target: Run): unknown => perform(check, plan, object, input, target);
    if (check.isAsync) {
      run.wait({ reason, isStarted: false, finish: async (later) => void (await start(later)) });
      continue;
    }
    // A check that turns out to wait goes on reporting after this run has moved on.
    const own = run.fork();
    const result = start(own);
    if (isThenable(result)) {
      result.then(undefined, () => {});
      run.wait({ reason, isStarted: true, finish: (later) => result.then(() => later.adopt(own)) });
    } else {
      run.adopt(own);
    }
  }
}

function perform(check: ObjectCheck, plan: Plan, object: object, input: Data | undefined, run: Run): unknown {
  const report: Report = (path, message, rule = check.name) => {
    const [first, ...rest] = typeof path === 'string' ? [path] : path;
    const field = plan.fields.find(({ property }) => property === first);
    const mark = run.count;
    run.complain({ rule, describe: () => message });
    // All reports sort after the properties, and none is taken for a repeat of another.
    run.findings[mark]?.order.push(plan.fields.length + plan.checks.indexOf(check), run.failures);
    if (first === undefined || run.count === mark) return;
    const finding = run.findings[mark]!;
    finding.path.push(field ? sentName(field, input) : first, ...rest);
    finding.property = finding.path.findLast((key) => typeof key === 'string');
  };
  // `false` is how a rule refuses. Written here out of habit, it must not pass.
  const judge = (result: unknown): void => {
    if (result === false && run.failures === 0) report([], `${plan.Class.name} is not valid`);
  };
  const result = check.run(object, report, run.call);
  return isThenable(result) ? Promise.resolve(result).then(judge) : judge(result);
}
