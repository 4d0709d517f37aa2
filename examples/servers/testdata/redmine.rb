# redmine.rb HOST PORT makes a new database, fills it from seed.json, and serves it.
require 'json'
seed = JSON.parse(File.read('seed.json'))
Dir.chdir('/usr/share/redmine')
require './config/environment'

ActiveRecord::Migration.verbose = false
ActiveRecord::Base.connection.execute('PRAGMA synchronous = OFF')
ActiveRecord::Base.connection.migration_context.migrate
ActiveRecord::Base.descendants.each(&:reset_column_information)
Redmine::DefaultData::Loader.load('en')
Setting.rest_api_enabled = '1'
Setting.notified_events = []

ActiveRecord::Base.transaction do
  User.current = admin = User.find_by!(login: 'admin')
  admin.update_columns(must_change_passwd: false)
  Token.create!(user: admin, action: 'api').update_columns(value: seed['api_key'])

  Tracker.delete_all
  IssueStatus.delete_all
  seed['statuses'].each { |status| IssueStatus.create!(status) }
  seed['trackers'].each { |tracker| Tracker.create!(tracker) }
  seed['projects'].each { |project| Project.create!(project.except('status').merge(trackers: Tracker.all)) }
  seed['versions'].each { |version| Version.create!(version) }

  now = Time.now
  common = {created_on: now, updated_on: now, author_id: admin.id}
  Issue.insert_all!(seed['issues'].map do |issue|
    issue.merge(common, priority_id: IssuePriority.default.id, root_id: issue['id'], lft: 1, rgt: 2)
  end)
  TimeEntry.insert_all!(seed['time_entries'].map do |entry|
    day = Date.parse(entry['spent_on'])
    entry.merge(common, user_id: admin.id, activity_id: TimeEntryActivity.first.id, tyear: day.year, tmonth: day.month, tweek: day.cweek)
  end)
  seed['projects'].each { |project| Project.find(project['id']).update_columns(status: project['status']) }
end

require 'thin'
Thin::Server.start(ARGV[0], Integer(ARGV[1]), Rails.application)
